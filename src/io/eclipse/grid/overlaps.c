#include "io/eclipse/grid/overlaps.h"

#include "base/comm.h"
#include "io/eclipse/grid/strips.h"

#include <math.h>
#include <string.h>

/* A grid whose corners all meet within this share of their cell's thickness, or within single precision, has no faults.
 */
static const double CLOSE = 1e-3, SINGLE_PRECISION = 3e-7;

/* Across a fault a cell mostly meets two others. */
enum { USUAL_OVERLAPS = 2 };

/* One side of an active cell. */
typedef struct {
    Strip strip;
    double reach[3]; /* its product with an overlap's vector is the cell's shape there */
    int layer;
} Face;

/* The active cells on both sides of a pair of pillars, from the top down. */
typedef struct {
    int axis, column[2][3];
    Pillar pillars[3][2]; /* behind the first column, between the two, and behind the second */
    Face *face[2];
    int count[2];
} Wall;

static inline Strip strip_of(const Assembly *grid, int64_t cell, int side) {
    const int first = (side % 2) << (side / 2), second = first + (side / 2 == 0 ? 2 : 1);
    const Geometry *geometry = &grid->geometry;
    const double down = grid->down;
    return (Strip){
        {down * geometry_depth(geometry, cell, first), down * geometry_depth(geometry, cell, second)},
        {down * geometry_depth(geometry, cell, first + 4), down * geometry_depth(geometry, cell, second + 4)}};
}

/* ---- Which walls have an offset ---- */

/* The most by which the corners of a cell's face miss those of the next cell. */
static inline double offset_of(const Assembly *grid, int64_t cell, int64_t next, int axis) {
    const Strip own = strip_of(grid, cell, 2 * axis + 1), other = strip_of(grid, next, 2 * axis);
    const double top = MAX(fabs(own.top[0] - other.top[0]), fabs(own.top[1] - other.top[1]));
    return MAX(top, MAX(fabs(own.bottom[0] - other.bottom[0]), fabs(own.bottom[1] - other.bottom[1])));
}

/* Marks the walls after the columns of row j that have any offset. Returns whether one is more than rounding. */
static bool mark_row(const Assembly *grid, int axis, int j, bool *has_offset) {
    const Box kept = grid->deck->kept;
    const int64_t stride = box_stride(kept, axis);
    bool faulted = false;
    for (int k = 0; k < kept.hi[2] && j + axis < kept.hi[1]; k++) {
        const int64_t first = kept_index(grid, (int[]){kept.lo[0], j, k});
        for (int i = 0, count = box_width(kept, 0) - (axis == 0); i < count; i++) {
            const int64_t c = first + i, active = is_active(grid, c) ? c : c + stride;
            const double offset = is_active(grid, active) ? offset_of(grid, c, c + stride, axis) : 0;
            if (offset == 0)
                continue;
            has_offset[i] = true;
            faulted |= offset > CLOSE * grid->geometry.size[2][active] +
                                    SINGLE_PRECISION * fabs(geometry_depth(&grid->geometry, active, 0));
        }
    }
    return faulted;
}

/* `has_offset` holds two rows, one for each axis, for every row of kept columns. */
static bool mark_walls(const Assembly *grid, bool *has_offset) {
    const Box kept = grid->deck->kept;
    bool faulted = false;
#pragma omp parallel for num_threads(grid->context->threads) reduction(|| : faulted)
    for (int row = 0; row < 2 * box_width(kept, 1); row++)
        faulted =
            mark_row(grid, row % 2, kept.lo[1] + row / 2, has_offset + (int64_t)row * box_width(kept, 0)) || faulted;
    return faulted;
}

/* ---- One wall ---- */

/* A box keeps its own width and length: its shape is that of its whole face, times the overlap's share of its height.
 * So its pillars are put one apart, which makes an overlap's vector (height, 0, 0). */
static void find_pillars(const Assembly *grid, Wall *wall) {
    for (int line = 0; line < 3; line++)
        for (int end = 0; end < 2; end++) {
            const int i = wall->column[0][0] + (wall->axis == 0 ? line : end),
                      j = wall->column[0][1] + (wall->axis == 0 ? end : line);
            wall->pillars[line][end] = grid->geometry.corner_point
                                           ? pillar_through(geometry_pillar(&grid->geometry, i, j), grid->down)
                                           : (Pillar){.start = {0, end}};
        }
}

static inline void add_centre(Strip strip, const Pillar pillars[2], double weight, double sum[3]) {
    double point[2][3];
    for (int end = 0; end < 2; end++)
        pillar_at(&pillars[end], (strip.top[end] + strip.bottom[end]) / 2, point[end]);
    for (int axis = 0; axis < 3; axis++)
        sum[axis] += weight * (point[0][axis] + point[1][axis]) / 2;
}

/* As corners_reach: d / |d|^2, where d is half the way from the centre of the cell's opposite face to this one's. */
static void find_reach(const Assembly *grid, const Wall *wall, const int at[3], int side, Face *face) {
    const Geometry *geometry = &grid->geometry;
    double d[3] = {0, 0, 0};
    if (!geometry->corner_point) {
        face->reach[0] = geometry_shape(geometry, at, side) / geometry_size(geometry, at, 2);
        return;
    }
    add_centre(face->strip, wall->pillars[1], 0.5, d);
    add_centre(strip_of(grid, kept_index(grid, at), side ^ 1), wall->pillars[side % 2 ? 0 : 2], -0.5, d);
    const double squared = dot3(d, d), inverse = squared > 0 ? 1 / squared : 0;
    for (int axis = 0; axis < 3; axis++)
        face->reach[axis] = inverse * d[axis];
}

/* TOPS may put a box inside the one above it; then it starts below that one. */
static void stack_below(const Strip *above, Strip *strip) {
    const double shift = MAX(above->bottom[0] - strip->top[0], 0);
    for (int end = 0; end < 2; end++) {
        strip->top[end] += shift;
        strip->bottom[end] += shift;
    }
}

/* Lists one column's faces, and closes them until an overlap opens them. */
static void list_faces(Assembly *grid, Wall *wall, int which) {
    const int side = 2 * wall->axis + !which;
    Face *next = wall->face[which];
    for (int at[3] = {wall->column[which][0], wall->column[which][1], 0}; at[2] < grid->deck->grid.hi[2]; at[2]++) {
        const int64_t c = kept_index(grid, at);
        if (!is_active(grid, c))
            continue;
        *next = (Face){strip_of(grid, c, side), .layer = at[2]};
        find_reach(grid, wall, at, side, next);
        if (!grid->geometry.corner_point && next > wall->face[which])
            stack_below(&next[-1].strip, &next->strip);
        grid->geometry.shape[side][c] = 0;
        if (which == 0)
            grid->apart[wall->axis][c] = true;
        next += !strip_is_above(&next->strip, &next->strip);
    }
    wall->count[which] = (int)(next - wall->face[which]);
}

static int connect_faces(Assembly *grid, const Wall *wall, const Face *first, const Face *second, Links *links) {
    const int *a = wall->column[0], *b = wall->column[1], axis = wall->axis;
    double vector[3];
    strips_overlap(&first->strip, &second->strip, wall->pillars[1], vector);
    const Link link = {{{a[0], a[1], first->layer}, {b[0], b[1], second->layer}},
                       axis,
                       {fabs(dot3(vector, first->reach)), fabs(dot3(vector, second->reach))},
                       NAN};
    if (first->layer == second->layer) {
        grid->geometry.shape[2 * axis + 1][kept_index(grid, link.cell[0])] = link.shape[0];
        grid->geometry.shape[2 * (size_t)axis][kept_index(grid, link.cell[1])] = link.shape[1];
        grid->apart[axis][kept_index(grid, link.cell[0])] = false;
    } else if (box_holds(grid->deck->block, a))
        APPEND(grid->context, *links, link);
    return MRCM_OK;
}

/* Both lists run downwards on both pillars, so the faces that one overlaps are a run, which only moves down. */
static int sweep_wall(Assembly *grid, const Wall *wall, Links *links) {
    const Face *start = wall->face[1], *end = start + wall->count[1];
    for (const Face *own = wall->face[0]; own < wall->face[0] + wall->count[0]; own++) {
        while (start < end && strip_is_above(&start->strip, &own->strip))
            start++;
        for (const Face *other = start; other < end && !strip_is_above(&own->strip, &other->strip); other++)
            TRY(connect_faces(grid, wall, own, other, links));
    }
    return MRCM_OK;
}

/* The wall between column i, j and the next along `axis`. `faces` has room for both columns. */
static int connect_wall(Assembly *grid, int axis, int i, int j, Face *faces, Links *links) {
    Wall wall = {
        axis, {{i, j, 0}, {i + (axis == 0), j + (axis == 1), 0}}, .face = {faces, faces + grid->deck->grid.hi[2]}};
    find_pillars(grid, &wall);
    list_faces(grid, &wall, 0);
    list_faces(grid, &wall, 1);
    return sweep_wall(grid, &wall, links);
}

/* ---- All walls ---- */

/* The walls after the columns of rows `from` to `to` of `has_offset`. */
static int connect_rows(Assembly *grid, const bool *has_offset, int from, int to, Links *links) {
    const Box kept = grid->deck->kept;
    Face *faces = NULL;
    int status = MRCM_OK;
    int64_t walls = 0;
    for (int64_t w = (int64_t)from * box_width(kept, 0); w < (int64_t)to * box_width(kept, 0); w++)
        walls += has_offset[w];
    RESERVE(grid->context, links->item, USUAL_OVERLAPS * walls * kept.hi[2]);
    ALLOCATE(grid->context, faces, 2 * (size_t)kept.hi[2]);
    for (int row = from; row < to; row++)
        for (int i = 0; i < box_width(kept, 0) && status == MRCM_OK; i++)
            if (has_offset[(int64_t)row * box_width(kept, 0) + i])
                status = connect_wall(grid, row % 2, kept.lo[0] + i, kept.lo[1] + row / 2, faces, links);
    memory_release(faces);
    return status;
}

static int join_lists(Assembly *grid, const Links *lists, int count) {
    int64_t total = 0;
    for (int part = 0; part < count; part++)
        total += lists[part].count;
    TRY(grid->context->status);
    RESERVE(grid->context, grid->links.item, grid->links.count + total);
    for (int part = 0; part < count; part++) {
        if (lists[part].count > 0)
            memcpy(grid->links.item + grid->links.count, lists[part].item, lists[part].count * sizeof(Link));
        grid->links.count += lists[part].count;
    }
    return MRCM_OK;
}

/* Each part of the rows has its own list, so the links' order does not depend on the threads. */
static int connect_walls(Assembly *grid, const bool *has_offset) {
    const int rows = 2 * box_width(grid->deck->kept, 1), parts = grid->context->threads;
    Links *lists = NULL;
    TAKE(&grid->deck->arena, lists, parts);
    for (int axis = 0; axis < 2; axis++)
        ALLOCATE(grid->context, grid->apart[axis], box_size(grid->deck->kept));
#pragma omp parallel for num_threads(parts)
    for (int part = 0; part < parts; part++)
        connect_rows(grid, has_offset, part_start(rows, parts, part), part_start(rows, parts, part + 1),
                     part == 0 ? &grid->links : &lists[part]);
    const int status = join_lists(grid, lists, parts);
    for (int part = 0; part < parts; part++)
        memory_release(lists[part].item);
    return status;
}

int overlaps_find(Assembly *grid) {
    Deck *deck = grid->deck;
    if (!grid->geometry.uneven)
        return MRCM_OK;
    bool *has_offset = arena_take(&deck->arena, 2 * box_size(box_side(deck->kept, MRCM_ZMIN)), sizeof *has_offset);
    TRY(agree_on(grid->context, has_offset ? MRCM_OK : MRCM_ERROR_MEMORY));
    if (comm_max_one(grid->context, mark_walls(grid, has_offset)) == 0)
        return MRCM_OK;
    if (!grid->geometry.corner_point && !deck->newtran) {
        grid->tally[STAIRS]++;
        return MRCM_OK;
    }
    if (deck->remarks.oldtran)
        return REFUSE(grid->context,
                      "%s: OLDTRAN is not supported on a faulted grid, and would change the answer" THE_WAY_IN,
                      deck->request->path);
    return agree_on(grid->context, connect_walls(grid, has_offset));
}
