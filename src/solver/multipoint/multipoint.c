#include "solver/multipoint/multipoint.h"

#include "base/timeline.h"
#include "solver/multipoint/vertices.h"

#include <math.h>
#include <string.h>

/* The root of a resistance that opens a face, and is nothing beside any rock's. */
static const double NO_RESISTANCE = 1e-150;

/* The kernels read whole registers. */
static double *take_array(Multipoint *m, size_t arrays) {
    return arena_take(&m->arena, arrays * box_size(m->box) + 2 * (size_t)MAX_LANES, sizeof(double));
}

static void corner_cell(const Multipoint *m, const int vertex[3], int corner, int cell[3]) {
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = vertex[axis] + (corner >> axis & !m->flat[axis]);
}

static Box own_vertices(const Multipoint *m) {
    Box vertices = m->box;
    for (int axis = 0; axis < 3; axis++)
        vertices.hi[axis] -= !m->flat[axis];
    return vertices;
}

/* The later neighbours have the numbers 14 to 26 in a box of 3 x 3 x 3. Returns false for one along a flat axis. */
static bool neighbour_step(const Multipoint *m, int number, int step[3]) {
    box_position((Box){{-1, -1, -1}, {2, 2, 2}}, MOST_NEIGHBOURS + 1 + number, step);
    return !(m->flat[0] && step[0]) && !(m->flat[1] && step[1]) && !(m->flat[2] && step[2]);
}

static void list_neighbours(Multipoint *m) {
    const ptrdiff_t width = box_width(m->box, 0);
    int step[3];
    for (int number = 0; number < MOST_NEIGHBOURS; number++)
        m->neighbours += neighbour_step(m, number, step);
    for (int number = 0, n = 0; number < MOST_NEIGHBOURS; number++) {
        if (!neighbour_step(m, number, step))
            continue;
        const ptrdiff_t rows = step[1] * width + step[2] * box_stride(m->box, 2), own = n * width;
        m->neighbour[n++] = (Neighbour){rows + step[0], own, own - rows * m->neighbours - step[0]};
    }
}

/* Where each pair of a vertex's cells has its weight, from that of the lowest cell; or -1 across a flat axis. */
typedef struct {
    const Multipoint *m;
    ptrdiff_t place[CORNER_PAIRS];
} Weighing;

static ptrdiff_t place_of_pair(const Multipoint *m, int later, int earlier) {
    int cell[2][3];
    corner_cell(m, m->box.lo, later, cell[1]);
    corner_cell(m, m->box.lo, earlier, cell[0]);
    if ((later ^ earlier) & (m->flat[0] | m->flat[1] << 1 | m->flat[2] << 2))
        return -1;
    for (const Neighbour *n = m->neighbour; n < m->neighbour + m->neighbours; n++)
        if (n->cell == box_index(m->box, cell[1]) - box_index(m->box, cell[0]))
            return multipoint_weight_index(m, cell[0]) + n->own_weight;
    return -1;
}

static void add_run(const double *from, int count, double scale, double *to) {
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] += scale * from[i];
}

static void add_weights(const void *data, const int at[3], int count) {
    const Weighing *weighing = data;
    const Multipoint *m = weighing->m;
    double found[CORNER_PAIRS][VERTEX_RUN], *weights = m->weights + multipoint_weight_index(m, at);
    m->kernels->vertex_weights(&m->vertices, box_index(m->box, at), count, found[0]);
    for (int pair = 0; pair < CORNER_PAIRS; pair++)
        if (weighing->place[pair] >= 0)
            add_run(found[pair], count, 1, weights + weighing->place[pair]);
}

static void find_weights(const Multipoint *m) {
    Weighing weighing = {m};
    for (int later = 0, pair = 0; later < 8; later++)
        for (int earlier = 0; earlier < later; earlier++)
            weighing.place[pair++] = place_of_pair(m, later, earlier);
    vertices_visit(m->arena.context, own_vertices(m), (Box){0}, add_weights, &weighing);
}

/* A quarter of a face has a quarter of the cell's half. */
static void find_roots(const Problem *problem, const Multipoint *m, int axis, double *root) {
    const Rock *rock = &problem->rock;
    const Box cells = m->flat[axis] ? (Box){0} : m->own;
    FOR_ROWS (at, cells) {
        double *row = root + box_index(m->box, at);
        for (int64_t cell = box_index(rock->box, at), end = cell + box_width(cells, 0); cell < end; cell++) {
            const double half = rock_half(rock, 2 * axis, cell);
            *row++ = half > 0 ? 2 / sqrt(half) : 0;
        }
    }
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        const Box outside =
            box_shifted(box_boundary(problem->has_pressure[side] ? cells : (Box){0}, m->grid, side), side);
        FOR_BOX (at, outside)
            root[box_index(m->box, at)] = NO_RESISTANCE;
    }
}

static int load_rock(const Problem *problem, Multipoint *m) {
    Context *context = m->arena.context;
    for (int axis = 0; axis < 3; axis++) {
        double *root = take_array(m, 1), *coupling = take_array(m, 1);
        TRY(agree_on(context, root && coupling ? MRCM_OK : MRCM_ERROR_MEMORY));
        find_roots(problem, m, axis, root);
        box_copy(m->own, sizeof *coupling, problem->rock.coupling[axis], problem->rock.box, coupling, m->box);
        fringe_fill(&m->fringe, root);
        fringe_fill(&m->fringe, coupling);
        m->vertices.root[axis] = root;
        m->vertices.coupling[axis] = coupling;
        m->vertices.stride[axis] = m->flat[axis] ? 0 : box_stride(m->box, axis);
    }
    return MRCM_OK;
}

/* A rank supplies the outside cells at its own faces, unless the far side's cells lie there. */
static int surround(const Problem *problem, Multipoint *m) {
    Box given = m->box = m->own;
    int period[3] = {0, 0, 0};
    for (int axis = 0; axis < 3; axis++) {
        const int low = 2 * axis;
        m->flat[axis] = m->grid.hi[axis] == 1 && !problem->is_open[low] && !problem->is_open[low + 1];
        period[axis] = problem->is_periodic && !m->flat[axis] ? m->grid.hi[axis] : 0;
        if (m->flat[axis] || box_is_empty(m->own))
            continue;
        m->box.lo[axis]--;
        m->box.hi[axis]++;
        given.lo[axis] -= !period[axis] && m->own.lo[axis] == 0;
        given.hi[axis] += !period[axis] && m->own.hi[axis] == m->grid.hi[axis];
    }
    return fringe_create(&m->arena, given, m->box, period, &m->fringe);
}

int multipoint_build(const Problem *problem, const Kernels *kernels, Multipoint *m) {
    Context *context = problem->rock.arena.context;
    const double start = wall_time();
    multipoint_release(m);
    *m = (Multipoint){{.context = context}, kernels, problem->rock.grid, problem->rock.own};
    TRY(surround(problem, m));
    TRY(load_rock(problem, m));
    list_neighbours(m);
    m->weights = take_array(m, m->neighbours);
    m->x = take_array(m, 1);
    m->y = take_array(m, 1);
    m->given = take_array(m, 1);
    TRY(agree(context));
    find_weights(m);
    timeline_add(context, "cross terms", start, 0);
    return MRCM_OK;
}

void multipoint_release(Multipoint *m) {
    arena_release(&m->arena);
}

void multipoint_multiply(const Multipoint *m) {
    const Box own = m->own;
    fringe_fill(&m->fringe, m->x);
    const double start = wall_time();
#pragma omp parallel for collapse(2) schedule(static) num_threads(m->arena.context->threads)
    for (int k = own.lo[2]; k < own.hi[2]; k++)
        for (int j = own.lo[1]; j < own.hi[1]; j++) {
            const int at[3] = {own.lo[0], j, k};
            m->kernels->wide_stencil(m->neighbours, m->neighbour, box_width(own, 0),
                                     m->weights + multipoint_weight_index(m, at), m->x + box_index(m->box, at),
                                     m->y + box_index(m->box, at));
        }
    timeline_add(m->arena.context, "cross product", start, 0);
}

static void find_rates(const Multipoint *m, const int at[3], int count, double rates[QUARTERS][VERTEX_RUN]) {
    m->kernels->vertex_rates(&m->vertices, box_index(m->box, at), count, m->x, m->has_given ? m->given : NULL,
                             rates[0]);
}

static void add_outflows(const void *data, const int at[3], int count) {
    const Multipoint *m = data;
    double rates[QUARTERS][VERTEX_RUN];
    find_rates(m, at, count, rates);
    for (int f = 0, cell[3]; f < QUARTERS; f++)
        for (int high = 0; high < 2; high++) {
            corner_cell(m, at, quarter_corner(f, high), cell);
            add_run(rates[f], count, high ? -1 : 1, m->y + box_index(m->box, cell));
        }
}

void multipoint_side_outflows(const Multipoint *m) {
    Box inner = m->grid;
    for (int axis = 0; axis < 3; axis++)
        inner.hi[axis] -= !m->flat[axis];
    memset(m->y, 0, box_size(m->box) * sizeof *m->y);
    vertices_visit(m->arena.context, own_vertices(m), inner, add_outflows, m);
}

typedef struct {
    const Multipoint *m;
    double *const *flux;
} Faces;

/* A face has the index of the cell above it. */
static void add_to_faces(const void *data, const int at[3], int count) {
    const Faces *to = data;
    double rates[QUARTERS][VERTEX_RUN];
    find_rates(to->m, at, count, rates);
    for (int f = 0, face[3]; f < QUARTERS; f++) {
        const Box faces = box_faces(to->m->own, f / 4);
        corner_cell(to->m, at, quarter_corner(f, 1), face);
        const int first = MAX(faces.lo[0] - face[0], 0), end = MIN(faces.hi[0] - face[0], count);
        face[0] += first;
        if (first < end && box_holds(faces, face))
            add_run(rates[f] + first, end - first, 1, to->flux[f / 4] + box_index(faces, face));
    }
}

void multipoint_add_fluxes(const Multipoint *m, double *const flux[3]) {
    vertices_visit(m->arena.context, own_vertices(m), (Box){0}, add_to_faces, &(Faces){m, flux});
}
