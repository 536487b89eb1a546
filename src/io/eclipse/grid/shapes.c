#include "io/eclipse/grid/shapes.h"

#include "base/comm.h"

#include <math.h>

/* Collective: a block-centred grid's pillars stand where the sizes along its first row and column put them. */
static void find_edges(const Deck *deck, double *edges) {
    const int nx = deck->grid.hi[0], ny = deck->grid.hi[1];
    const Box top = deck->array[ZCORN] ? (Box){0} : box_side(deck->block, MRCM_ZMIN);
    FOR_BOX (at, top) {
        if (at[1] == 0)
            edges[at[0] + 1] = deck->array[DX][box_index(deck->kept, at)];
        if (at[0] == 0)
            edges[nx + 2 + at[1]] = deck->array[DY][box_index(deck->kept, at)];
    }
    comm_sum(deck->context, edges, nx + ny + 2);
    for (int e = 1; e < nx + ny + 2; e++)
        edges[e] += e == nx + 1 ? 0 : edges[e - 1];
}

static void copy_pillars(const Deck *deck, double scale, const double *edges, Geometry *geometry) {
    const Box block = geometry->block, nodes = box_faces(box_faces(box_side(block, MRCM_ZMIN), 0), 1);
    Box whole, kept;
    deck_extent(deck, COORD, &whole, &kept);
    FOR_BOX (at, nodes)
        for (int v = 0; v < 6; v++) {
            const double upright = v % 3 == 0   ? edges[at[0]]
                                   : v % 3 == 1 ? edges[deck->grid.hi[0] + 1 + at[1]]
                                                : v == 5;
            geometry_pillar(geometry, at[0], at[1])[v] =
                scale *
                (deck->array[COORD] ? deck->array[COORD][box_index(kept, (int[]){6 * at[0] + v, at[1], 0})] : upright);
        }
}

static void shape_hexahedra(const Deck *deck, double scale, Geometry *geometry) {
    const Box kept = deck->kept, corners = box_doubled(kept);
    const int64_t row = box_stride(corners, 1), layer = box_stride(corners, 2);
#pragma omp parallel for collapse(2) num_threads(deck->context->threads)
    for (int k = kept.lo[2]; k < kept.hi[2]; k++)
        for (int j = kept.lo[1]; j < kept.hi[1]; j++)
            for (int at[3] = {kept.lo[0], j, k}; at[0] < kept.hi[0]; at[0]++) {
                const double *z = deck->array[ZCORN] + box_index(corners, (int[]){2 * at[0], 2 * j, 2 * k});
                double *depth = geometry->depths + 8 * box_index(kept, at);
                for (int c = 0; c < 8; c++)
                    depth[c] = scale * z[(c & 1) + (c >> 1 & 1) * row + (c >> 2) * layer];
                geometry_shape_hexahedron(geometry, at);
            }
}

/* The shapes along one axis of the row of boxes from `at`. Between boxes at different depths, Eclipse's dip
 * correction is the squared cosine of the slope; NEWTRAN takes their overlap instead. */
static void shape_row(const Deck *deck, double scale, const int at[3], int axis, Geometry *geometry) {
    const int64_t first = box_index(deck->kept, at), stride = box_stride(deck->kept, axis);
    const double *top = deck_value(deck, TOPS, at), *dz = deck_value(deck, DZ, at),
                 *length = deck_value(deck, DX + axis, at), *u = deck_value(deck, DX + tangent_axis(axis, 0), at),
                 *v = deck_value(deck, DX + tangent_axis(axis, 1), at);
    double *size = geometry->size[axis] + first, *shape[2];
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        shape[side % 2] = geometry->shape[side] + first;
    const int ends[2] = {deck->kept.lo[axis], deck->kept.hi[axis] - 1};
    for (int i = 0, count = box_width(deck->kept, 0); i < count; i++) {
        const double level = length[i] > 0 ? 2 * scale * u[i] * v[i] / length[i] : 0;
        const int place = at[axis] + (axis == 0 ? i : 0);
        size[i] = scale * length[i];
#pragma GCC unroll 2
        for (int high = 0; high < 2; high++) {
            const bool has_next = axis < 2 && level > 0 && !deck->newtran && place != ends[high];
            const int64_t next = high ? i + stride : i - stride;
            const double rise = has_next ? 2 * (top[i] - top[next]) + dz[i] - dz[next] : 0,
                         slope = rise == 0 ? 0 : rise / (length[i] + length[next]);
            shape[high][i] = slope == 0 ? level : level / (1 + slope * slope);
        }
    }
}

static void shape_boxes(const Deck *deck, double scale, Geometry *geometry) {
    double *depth = geometry->depths;
    FOR_ROWS (at, deck->kept) {
        const double *top = deck_value(deck, TOPS, at), *dz = deck_value(deck, DZ, at);
        for (int i = 0; i < box_width(deck->kept, 0); i++) {
            *depth++ = scale * top[i];
            *depth++ = scale * (top[i] + dz[i]);
        }
        for (int axis = 0; axis < 3; axis++)
            shape_row(deck, scale, at, axis, geometry);
    }
}

/* Collective: sets the geometry, and returns true, if the cells are equal boxes. */
static bool find_equal_boxes(const Deck *deck, double scale, Geometry *geometry) {
    const int64_t layer = box_stride(deck->kept, 2), cells = deck->array[ZCORN] ? 0 : box_size(deck->kept);
    double *const *array = deck->array, first[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    bool differs = array[ZCORN];
    for (int a = 0; a < 4 && cells > 0; a++)
        first[a] = array[DX + a][0];
    comm_max(deck->context, first, 4);
    for (int64_t c = 0; c < cells && !differs; c++)
        differs = array[DX][c] != first[0] || array[DY][c] != first[1] || array[DZ][c] != first[2] ||
                  fabs(array[TOPS][c] - (c < layer ? first[3] : array[TOPS][c - layer] + first[2])) > 1e-9 * first[2];
    if (comm_max_one(deck->context, differs) > 0 || !(first[0] > 0 && first[1] > 0 && first[2] > 0))
        return false;
    for (int axis = 0; axis < 3; axis++)
        geometry->cell[axis] = scale * first[axis];
    geometry->origin[2] = scale * first[3];
    return true;
}

/* Local. `edges` holds the x, and then the y, of a block-centred grid's pillars. */
static int shape_uneven_cells(Deck *deck, double scale, const double *edges, Geometry *geometry) {
    TRY(geometry_make_uneven(deck->context, deck->array[ZCORN], geometry));
    copy_pillars(deck, scale, edges, geometry);
    if (geometry->corner_point)
        shape_hexahedra(deck, scale, geometry);
    else
        shape_boxes(deck, scale, geometry);
    memory_release(deck->array[ZCORN]);
    deck->array[ZCORN] = NULL;
    return MRCM_OK;
}

int shapes_find(Assembly *grid, bool will_be_scaled) {
    Deck *deck = grid->deck;
    const double scale = grid->scale.grid_length;
    if (!will_be_scaled && find_equal_boxes(deck, scale, &grid->geometry))
        return MRCM_OK;
    double *edges = arena_take(&deck->arena, (size_t)deck->grid.hi[0] + deck->grid.hi[1] + 2, sizeof *edges);
    TRY(agree_on(grid->context, edges ? MRCM_OK : MRCM_ERROR_MEMORY));
    find_edges(deck, edges);
    return agree_on(grid->context, shape_uneven_cells(deck, scale, edges, &grid->geometry));
}

/* The sizes are summed in fixed point, so that the means,
 * which steer the choice of leaves, do not depend on the ranks. */
void shapes_find_mean_sizes(Model *model) {
    Geometry *geometry = &model->geometry;
    const int64_t cells = box_size(model->block);
    const double all_cells =
        comm_sum_one(model->context, (double)cells); /* fewer than the grid's, in a plan's window */
    for (int axis = 0; axis < 3; axis++) {
        double largest = 0;
        for (int64_t c = 0; c < cells; c++)
            largest = MAX(largest, geometry->size[axis][c]);
        largest = comm_max_one(model->context, largest);
        const double steps = ldexp(1, 52 - ilogb((double)box_size(model->grid)));
        int64_t whole_steps = 0;
        for (int64_t c = 0; c < cells && largest > 0 && largest < INFINITY; c++)
            whole_steps += (int64_t)MAX(geometry->size[axis][c] / largest * steps, 0);
        const double sum = comm_sum_one(model->context, (double)whole_steps);
        geometry->cell[axis] = sum > 0 ? largest * (sum / steps / all_cells) : 1;
    }
}
