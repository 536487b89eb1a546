/* From a deck's geometry to the shapes of the model's cells, and which of them are active. */
#include "io/deck.h"

#include <math.h>
#include <string.h>

/* Corners that differ by less than this share of the cells' thickness, or by single precision, meet. */
static const double CLOSE = 1e-3, SINGLE_PRECISION = 3e-7;

static double *value_at(const Deck *deck, DeckArray array, const int at[3]) { return deck->array[array] + box_index(deck->kept, at); }

static bool is_active(const Deck *deck, const int at[3]) { return *value_at(deck, ACTNUM, at) != 0; }

static int refuse_missing(const Deck *deck, DeckArray array, const int at[3]) {
    return REFUSE(deck->request->context, "%s: %s has no value in cell " CELL_FORMAT, deck->request->path, deck_array_name(array), CELL_ARGUMENTS(at));
}

/* A size that is not given comes from DXV and its kin, or from the layer above. */
static int complete_sizes(Deck *deck, int axis) {
    const DeckArray array = DX + axis;
    const double *widths = deck->array[DXV + axis];
    if (!deck->array[array] && !widths)
        return REFUSE(deck->request->context, "%s: it has neither %s nor %s, nor COORD and ZCORN", deck->request->path, deck_array_name(array), deck_array_name(DXV + axis));
    TRY(deck_need_array(deck, array));
    FOR_BOX (at, deck->kept) {
        double *size = value_at(deck, array, at);
        if (isnan(*size)) *size = widths ? widths[at[axis]] : at[2] > 0 ? size[-box_stride(deck->kept, 2)] : NAN;
        if (isnan(*size)) return refuse_missing(deck, array, at);
        if (*size < 0 || isinf(*size))
            return REFUSE(deck->request->context, "%s: %s is %g in cell " CELL_FORMAT ": a size must be finite and not negative", deck->request->path, deck_array_name(array), *size, CELL_ARGUMENTS(at));
    }
    return MRCM_OK;
}

static int check_finite(const Deck *deck, DeckArray array) {
    Box whole, kept;
    if (!deck->array[array]) return REFUSE(deck->request->context, "%s: it has %s but no %s", deck->request->path, deck_array_name(COORD + ZCORN - array), deck_array_name(array));
    deck_extent(deck, array, &whole, &kept);
    for (int64_t i = 0, count = box_size(kept); i < count; i++)
        if (!(fabs(deck->array[array][i]) < 1e100)) {
            int at[3];
            box_position(kept, i, at);
            return REFUSE(deck->request->context, "%s: value %lld of %s is missing or out of range", deck->request->path, (long long)box_index(whole, at) + 1, deck_array_name(array));
        }
    return MRCM_OK;
}

int deck_complete_geometry(Deck *deck) {
    if (deck->array[COORD] || deck->array[ZCORN]) {
        TRY(check_finite(deck, COORD));
        return check_finite(deck, ZCORN);
    }
    for (int axis = 0; axis < 3; axis++) TRY(complete_sizes(deck, axis));
    TRY(deck_need_array(deck, TOPS));
    const int64_t layer = box_stride(deck->kept, 2);
    for (int64_t c = 0, cells = box_size(deck->kept); c < cells; c++)
        if (isnan(deck->array[TOPS][c])) deck->array[TOPS][c] = c < layer ? 0 : deck->array[TOPS][c - layer] + deck->array[DZ][c - layer];
    return check_finite(deck, TOPS);
}

static double depth_of(const Deck *deck, const int at[3], int corner) {
    if (!deck->array[ZCORN]) return *value_at(deck, TOPS, at) + (corner >> 2) * *value_at(deck, DZ, at);
    return deck->array[ZCORN][box_index(box_doubled(deck->kept), (int[]){2 * at[0] + (corner & 1), 2 * at[1] + (corner >> 1 & 1), 2 * at[2] + (corner >> 2)})];
}

static double thickness_of(const Deck *deck, const int at[3]) {
    double sum = 0;
    for (int corner = 0; corner < 4; corner++) sum += depth_of(deck, at, corner + 4) - depth_of(deck, at, corner);
    return fabs(sum) / 4;
}

static void copy_corners(const Deck *deck, double scale, const double *edges, Geometry *geometry) {
    const Box block = geometry->block, nodes = box_faces(box_faces(box_side(block, MRCM_ZMIN), 0), 1);
    Box whole, kept;
    deck_extent(deck, COORD, &whole, &kept);
    FOR_BOX (at, nodes)
        for (int v = 0; v < 6; v++) {
            const double upright = v % 3 == 0 ? edges[at[0]] : v % 3 == 1 ? edges[deck->grid.hi[0] + 1 + at[1]] : v == 5;
            geometry_pillar(geometry, at[0], at[1])[v] = scale * (deck->array[COORD] ? deck->array[COORD][box_index(kept, (int[]){6 * at[0] + v, at[1], 0})] : upright);
        }
    FOR_BOX (at, block)
        for (int corner = 0; corner < 8; corner++) geometry->depths[8 * box_index(block, at) + corner] = scale * depth_of(deck, at, corner);
}

/* Between boxes at different depths, Eclipse's dip correction is the squared cosine of the slope. */
static void shape_box(const Deck *deck, double scale, const int at[3], Geometry *geometry) {
    const int64_t cell = box_index(geometry->block, at);
    for (int axis = 0; axis < 3; axis++) geometry->size[axis][cell] = scale * *value_at(deck, DX + axis, at);
    for (int side = 0; side < 6; side++) {
        const int axis = side / 2;
        int next[3] = {at[0], at[1], at[2]};
        next[axis] += side % 2 ? 1 : -1;
        double factor = geometry->size[axis][cell] > 0 ? 2 * geometry_area(geometry, at, side) / geometry->size[axis][cell] : 0;
        if (axis < 2 && factor > 0 && box_holds(deck->grid, next)) {
            const double run = *value_at(deck, DX + axis, at) + *value_at(deck, DX + axis, next);
            const double rise = depth_of(deck, at, 0) + depth_of(deck, at, 4) - depth_of(deck, next, 0) - depth_of(deck, next, 4);
            factor /= 1 + (rise / run) * (rise / run);
        }
        geometry->shape[side][cell] = factor;
    }
}

/* The multiplier of a face scales both of its halves. At the grid's boundary there is none. */
static int apply_multipliers(const Deck *deck, const int at[3], Geometry *geometry) {
    const int64_t cell = box_index(geometry->block, at);
    for (int array = NTG; array < CELL_ARRAYS; array = array == NTG ? MULTIPLIERS : array + 1)
        if (deck->array[array] && !(*value_at(deck, array, at) >= 0 && isfinite(*value_at(deck, array, at))))
            return REFUSE(deck->request->context, "%s: %s is %g in cell " CELL_FORMAT ": it must be finite and not negative", deck->request->path, deck_array_name(array), *value_at(deck, array, at), CELL_ARGUMENTS(at));
    if (geometry->net) geometry->net[cell] = *value_at(deck, NTG, at);
    for (int side = 0; side < 6; side++) {
        int next[3] = {at[0], at[1], at[2]};
        next[side / 2] += side % 2 ? 1 : -1;
        if (side < MRCM_ZMIN) geometry->shape[side][cell] *= geometry_net(geometry, at);
        for (int set = MULTIPLIERS; set < CELL_ARRAYS && box_holds(deck->grid, next); set += 6) {
            if (deck->array[set + side]) geometry->shape[side][cell] *= *value_at(deck, set + side, at);
            if (deck->array[set + (side ^ 1)]) geometry->shape[side][cell] *= *value_at(deck, set + (side ^ 1), next);
        }
    }
    return MRCM_OK;
}

static double tolerance_at(const Deck *deck, const int at[3]) { return CLOSE * thickness_of(deck, at) + SINGLE_PRECISION * fabs(depth_of(deck, at, 0)); }

/* The most by which the corners of a cell's side miss those of the cell `next`. */
static double offset_to(const Deck *deck, const int at[3], int side, const int next[3]) {
    double offset = 0;
    for (int corner = 0; corner < 8; corner++)
        if ((corner >> side / 2 & 1) == side % 2) offset = MAX(offset, fabs(depth_of(deck, at, corner) - depth_of(deck, next, corner ^ 1 << side / 2)));
    return offset;
}

/* Whether a cell's side overlaps an active cell anywhere in the column of `next`. */
static bool touches_column(const Deck *deck, const int at[3], int side, const int next[3]) {
    for (int other[3] = {next[0], next[1], 0}; other[2] < deck->grid.hi[2]; other[2]++)
        for (int corner = 0; corner < 4 && is_active(deck, other); corner++) {
            const int facing = corner ^ 1 << side / 2;
            const double top = MAX(depth_of(deck, at, corner), depth_of(deck, other, facing)), bottom = MIN(depth_of(deck, at, corner + 4), depth_of(deck, other, facing + 4));
            if ((corner >> side / 2 & 1) == side % 2 && bottom - top > tolerance_at(deck, at)) return true;
        }
    return false;
}

static int check_faces_meet(const Deck *deck, const int at[3]) {
    const double tolerance = tolerance_at(deck, at);
    for (int side = 0; side < 6; side++) {
        int next[3] = {at[0], at[1], at[2]};
        next[side / 2] += side % 2 ? 1 : -1;
        const double offset = box_holds(deck->grid, next) ? offset_to(deck, at, side, next) : 0;
        if (offset <= tolerance || (!is_active(deck, next) && (side >= MRCM_ZMIN || !touches_column(deck, at, side, next)))) continue;
        return REFUSE(deck->request->context, "%s: cells " CELL_FORMAT " and " CELL_FORMAT " do not meet face to face: their corners in ZCORN differ by %g. %s not supported", deck->request->path,
                      CELL_ARGUMENTS(at), CELL_ARGUMENTS(next), offset, side < MRCM_ZMIN ? "Faults with an offset are" : "Gaps and overlaps between layers are");
    }
    return MRCM_OK;
}

/* Under PINCH, active cells connect across inactive ones that are thin enough. Without it they do not. */
static int check_pinch_out(Deck *deck, const int at[3]) {
    int below[3] = {at[0], at[1], at[2] + 1};
    double gap = 0;
    for (; below[2] < deck->grid.hi[2] && !is_active(deck, below); below[2]++) gap += *value_at(deck, ACTNUM, below) == 0 && signbit(*value_at(deck, ACTNUM, below)) ? 0 : thickness_of(deck, below);
    if (below[2] == at[2] + 1 || below[2] == deck->grid.hi[2] || gap > MAX(deck->pinch_thickness, 0)) return MRCM_OK;
    deck->pinch_outs++;
    if (deck->pinch_thickness < 0) return MRCM_OK;
    return REFUSE(deck->request->context, "%s: PINCH joins cells " CELL_FORMAT " and " CELL_FORMAT " across a pinch-out, and non-neighbour connections are not supported",
                  deck->request->path, CELL_ARGUMENTS(at), CELL_ARGUMENTS(below));
}

/* As in Eclipse, a cell with no pore volume is inactive. Those that MINPV removes get an ACTNUM of -0,
 * since PINCH bridges them whatever their thickness. */
static void deactivate_empty_cells(Deck *deck, double scale, const Geometry *geometry) {
    FOR_BOX (at, deck->kept) {
        const double share = (deck->array[PORO] ? *value_at(deck, PORO, at) : 1) * (deck->array[NTG] ? *value_at(deck, NTG, at) : 1);
        const bool own = box_holds(deck->block, at), measured = own && (deck->least_pore_volume > 0 || !geometry->corner_point);
        const double volume = measured ? geometry_volume(geometry, at) / pow(scale, 3) * deck->volume_unit : INFINITY;
        if (!is_active(deck, at)) *value_at(deck, ACTNUM, at) = 0;
        else if (share == 0 || volume == 0 || thickness_of(deck, at) == 0 || share * volume < deck->least_pore_volume) {
            *value_at(deck, ACTNUM, at) = deck->least_pore_volume > 0 ? -0.0 : 0;
            deck->emptied += own;
        }
    }
}

int deck_geometry(Deck *deck, double scale, const double *edges, Geometry *geometry) {
    TRY(geometry_make_uneven(deck->request->context, geometry));
    if (deck->array[NTG]) ALLOCATE(deck->request->context, geometry->net, box_size(deck->block));
    TRY(deck_need_array(deck, ACTNUM));
    geometry->corner_point = deck->array[ZCORN];
    copy_corners(deck, scale, edges, geometry);
    FOR_BOX (at, deck->block) {
        if (geometry->corner_point) geometry_shape_hexahedron(geometry, at);
        else shape_box(deck, scale, at, geometry);
        TRY(apply_multipliers(deck, at, geometry));
    }
    deactivate_empty_cells(deck, scale, geometry);
    FOR_BOX (at, deck->block) {
        if (!is_active(deck, at)) continue;
        if (geometry->corner_point) TRY(check_faces_meet(deck, at));
        TRY(check_pinch_out(deck, at));
    }
    return MRCM_OK;
}
