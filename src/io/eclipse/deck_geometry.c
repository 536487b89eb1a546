/* From a deck's geometry to the shapes of the model's cells. */
#include "io/eclipse/deck.h"

#include <math.h>
#include <string.h>

static int refuse_size(const Deck *deck, DeckArray array, double size, const int at[3]) {
    if (isnan(size))
        return REFUSE(deck->request->context, "%s: %s has no value in cell " CELL_FORMAT, deck->request->path,
                      deck_array_name(array), CELL_ARGUMENTS(at));
    return REFUSE(deck->request->context,
                  "%s: %s is %g in cell " CELL_FORMAT ": a size must be finite and not negative", deck->request->path,
                  deck_array_name(array), size, CELL_ARGUMENTS(at));
}

/* A size that is not given comes from DXV and its kin, or from the layer above. */
static int complete_sizes(Deck *deck, int axis) {
    const DeckArray array = DX + axis;
    const double *widths = deck->array[DXV + axis];
    if (!deck->array[array] && !widths)
        return REFUSE(deck->request->context, "%s: it has neither %s nor %s, nor COORD and ZCORN", deck->request->path,
                      deck_array_name(array), deck_array_name(DXV + axis));
    TRY(deck_need_array(deck, array));
    const Box kept = deck->kept;
    const int64_t layer = box_stride(kept, 2);
    double *size = deck->array[array];
    FOR_ROWS (row, kept)
        for (int i = kept.lo[0]; i < kept.hi[0]; i++, size++) {
            if (isnan(*size))
                *size = widths ? widths[axis == 0 ? i : row[axis]] : row[2] > 0 ? size[-layer] : NAN;
            if (!(*size >= 0 && *size < INFINITY))
                return refuse_size(deck, array, *size, (int[]){i, row[1], row[2]});
        }
    return MRCM_OK;
}

static int check_finite(const Deck *deck, DeckArray array) {
    Box whole, kept;
    if (!deck->array[array])
        return REFUSE(deck->request->context, "%s: it has %s but no %s", deck->request->path,
                      deck_array_name(COORD + ZCORN - array), deck_array_name(array));
    deck_extent(deck, array, &whole, &kept);
    for (int64_t i = 0, count = box_size(kept); i < count; i++)
        if (!(fabs(deck->array[array][i]) < 1e100)) {
            int at[3];
            box_position(kept, i, at);
            return REFUSE(deck->request->context, "%s: value %lld of %s is missing or out of range",
                          deck->request->path, (long long)box_index(whole, at) + 1, deck_array_name(array));
        }
    return MRCM_OK;
}

int deck_complete_geometry(Deck *deck) {
    if (deck->array[COORD] || deck->array[ZCORN]) {
        TRY(check_finite(deck, COORD));
        return check_finite(deck, ZCORN);
    }
    for (int axis = 0; axis < 3; axis++)
        TRY(complete_sizes(deck, axis));
    TRY(deck_need_array(deck, TOPS));
    const int64_t layer = box_stride(deck->kept, 2);
    for (int64_t c = 0, cells = box_size(deck->kept); c < cells; c++)
        if (isnan(deck->array[TOPS][c]))
            deck->array[TOPS][c] = c < layer ? 0 : deck->array[TOPS][c - layer] + deck->array[DZ][c - layer];
    return check_finite(deck, TOPS);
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
    double *depth = geometry->depths;
    FOR_BOX (at, deck->block) {
        const Depths depths = deck_depths(deck, at);
        for (int corner = 0; corner < 8; corner++)
            *depth++ = scale * depths.of[corner];
        geometry_shape_hexahedron(geometry, at);
    }
}

/* The shapes along one axis of the row of boxes from `at`. Between boxes at different depths, Eclipse's dip
 * correction is the squared cosine of the slope. */
static void shape_row(const Deck *deck, double scale, const int at[3], int axis, Geometry *geometry) {
    const int64_t first = box_index(deck->block, at), stride = box_stride(deck->kept, axis);
    const double *top = deck_value(deck, TOPS, at), *dz = deck_value(deck, DZ, at),
                 *length = deck_value(deck, DX + axis, at), *u = deck_value(deck, DX + tangent_axis(axis, 0), at),
                 *v = deck_value(deck, DX + tangent_axis(axis, 1), at);
    double *size = geometry->size[axis] + first, *shape[2];
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        shape[side % 2] = geometry->shape[side] + first;
    const int last = deck->grid.hi[axis] - 1;
    for (int i = 0, count = box_width(deck->block, 0); i < count; i++) {
        const double level = length[i] > 0 ? 2 * scale * u[i] * v[i] / length[i] : 0;
        const int place = at[axis] + (axis == 0 ? i : 0);
        size[i] = scale * length[i];
#pragma GCC unroll 2
        for (int high = 0; high < 2; high++) {
            const bool has_next = axis < 2 && level > 0 && place != (high ? last : 0);
            const int64_t next = high ? i + stride : i - stride;
            const double rise = has_next ? 2 * (top[i] - top[next]) + dz[i] - dz[next] : 0,
                         slope = rise == 0 ? 0 : rise / (length[i] + length[next]);
            shape[high][i] = slope == 0 ? level : level / (1 + slope * slope);
        }
    }
}

static void shape_boxes(const Deck *deck, double scale, Geometry *geometry) {
    double *depth = geometry->depths;
    FOR_ROWS (at, deck->block) {
        const double *top = deck_value(deck, TOPS, at), *dz = deck_value(deck, DZ, at);
        for (int i = 0; i < box_width(deck->block, 0); i++) {
            *depth++ = scale * top[i];
            *depth++ = scale * (top[i] + dz[i]);
        }
        for (int axis = 0; axis < 3; axis++)
            shape_row(deck, scale, at, axis, geometry);
    }
}

static void scale_side(const Deck *deck, const double *factor, Box cells, int64_t shift, double *shape) {
    FOR_ROWS (at, cells)
        for (int64_t i = 0, own = box_index(deck->block, at), kept = box_index(deck->kept, at) + shift;
             i < box_width(cells, 0); i++)
            shape[own + i] *= factor[kept + i];
}

/* NTG scales a cell's sideways halves. The multiplier of a face scales both of its halves, and at the
 * grid's boundary there is none. */
static int apply_factor(const Deck *deck, DeckArray array, Geometry *geometry) {
    const double *factor = deck->array[array];
    FOR_BOX (at, deck->block)
        if (!(*deck_value(deck, array, at) >= 0 && isfinite(*deck_value(deck, array, at))))
            return REFUSE(
                deck->request->context, "%s: %s is %g in cell " CELL_FORMAT ": it must be finite and not negative",
                deck->request->path, deck_array_name(array), *deck_value(deck, array, at), CELL_ARGUMENTS(at));
    for (int side = 0; side < MRCM_ZMIN && array == NTG; side++)
        scale_side(deck, factor, deck->block, 0, geometry->shape[side]);
    for (int facing = 0; facing < 2 && array != NTG; facing++) {
        const int side = (int)(array - MULTIPLIERS) % 6 ^ facing;
        Box inner = deck->grid;
        inner.lo[side / 2] += side % 2 == 0;
        inner.hi[side / 2] -= side % 2;
        scale_side(deck, factor, box_meet(deck->block, inner),
                   facing ? (side % 2 ? 1 : -1) * box_stride(deck->kept, side / 2) : 0, geometry->shape[side]);
    }
    return MRCM_OK;
}

static bool is_factor(int array) {
    return array == NTG || (array >= MULTIPLIERS && array < CELL_ARRAYS);
}

int deck_geometry(Deck *deck, double scale, const double *edges, Geometry *geometry) {
    TRY(geometry_make_uneven(deck->request->context, deck->array[ZCORN], geometry));
    copy_pillars(deck, scale, edges, geometry);
    if (geometry->corner_point)
        shape_hexahedra(deck, scale, geometry);
    else
        shape_boxes(deck, scale, geometry);
    for (int array = 0; array < CELL_ARRAYS; array++)
        if (is_factor(array) && deck->array[array])
            TRY(apply_factor(deck, array, geometry));
    if (!deck->array[NTG])
        return MRCM_OK;
    ALLOCATE(deck->request->context, geometry->net, box_size(deck->block));
    box_copy(deck->block, sizeof(double), deck->array[NTG], deck->kept, geometry->net, deck->block);
    return MRCM_OK;
}

bool deck_equal_boxes(const Deck *deck, double scale, Geometry *geometry) {
    const int64_t layer = box_stride(deck->kept, 2), cells = deck->array[ZCORN] ? 0 : box_size(deck->kept);
    double *const *array = deck->array, first[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    bool differs = array[ZCORN];
    for (int a = 0; a < CELL_ARRAYS; a++)
        differs |= is_factor(a) && array[a];
    for (int a = 0; a < 4 && cells > 0; a++)
        first[a] = array[DX + a][0];
    comm_max(deck->request->context, first, 4);
    for (int64_t c = 0; c < cells && !differs; c++)
        differs = array[DX][c] != first[0] || array[DY][c] != first[1] || array[DZ][c] != first[2] ||
                  fabs(array[TOPS][c] - (c < layer ? first[3] : array[TOPS][c - layer] + first[2])) > 1e-9 * first[2];
    if (comm_max_one(deck->request->context, differs) > 0 || !(first[0] > 0 && first[1] > 0 && first[2] > 0))
        return false;
    for (int axis = 0; axis < 3; axis++)
        geometry->cell[axis] = scale * first[axis];
    geometry->origin[2] = scale * first[3];
    return true;
}
