/* Which of a deck's cells are active, and whether those meet face to face. */
#include "io/eclipse/deck.h"

#include <math.h>

/* Corners that differ by less than this share of the cells' thickness, or by single precision, meet. */
static const double CLOSE = 1e-3, SINGLE_PRECISION = 3e-7;

static bool is_active(const Deck *deck, const int at[3]) {
    return *deck_value(deck, ACTNUM, at) != 0;
}

static double thickness_of(Depths depths) {
    double sum = 0;
    for (int corner = 0; corner < 4; corner++)
        sum += depths.of[corner + 4] - depths.of[corner];
    return fabs(sum) / 4;
}

/* The most by which the corners of one side miss those of the next cell. */
static double offset_between(Depths own, int side, Depths next) {
    double offset = 0;
    for (int corner = 0; corner < 8; corner++)
        if ((corner >> side / 2 & 1) == side % 2)
            offset = MAX(offset, fabs(own.of[corner] - next.of[corner ^ 1 << side / 2]));
    return offset;
}

/* Whether a cell's side overlaps an active cell anywhere in the column of `next`. */
static bool touches_column(const Deck *deck, Depths own, int side, const int next[3], double tolerance) {
    for (int at[3] = {next[0], next[1], 0}; at[2] < deck->grid.hi[2]; at[2]++) {
        const Depths other = deck_depths(deck, at);
        for (int corner = 0; corner < 4 && is_active(deck, at); corner++) {
            const int facing = corner ^ 1 << side / 2;
            const double overlap =
                MIN(own.of[corner + 4], other.of[facing + 4]) - MAX(own.of[corner], other.of[facing]);
            if ((corner >> side / 2 & 1) == side % 2 && overlap > tolerance)
                return true;
        }
    }
    return false;
}

static int check_faces_meet(const Deck *deck, const int at[3]) {
    const Depths own = deck_depths(deck, at);
    const double tolerance = CLOSE * thickness_of(own) + SINGLE_PRECISION * fabs(own.of[0]);
#pragma GCC unroll 6
    for (int side = 0; side < 6; side++) {
        int next[3] = {at[0], at[1], at[2]};
        next[side / 2] += side % 2 ? 1 : -1;
        const double offset = box_holds(deck->grid, next) ? offset_between(own, side, deck_depths(deck, next)) : 0;
        if (offset <= tolerance ||
            (!is_active(deck, next) && (side >= MRCM_ZMIN || !touches_column(deck, own, side, next, tolerance))))
            continue;
        return REFUSE(deck->request->context,
                      "%s: cells " CELL_FORMAT " and " CELL_FORMAT
                      " do not meet face to face: their corners in ZCORN differ by %g. %s not supported",
                      deck->request->path, CELL_ARGUMENTS(at), CELL_ARGUMENTS(next), offset,
                      side < MRCM_ZMIN ? "Faults with an offset are" : "Gaps and overlaps between layers are");
    }
    return MRCM_OK;
}

/* For a cell above an inactive one. Under PINCH, active cells connect across inactive ones that are thin enough.
 * Without it they do not. */
static int check_pinch_out(Deck *deck, const int at[3]) {
    int below[3] = {at[0], at[1], at[2] + 1};
    double gap = 0;
    for (; below[2] < deck->grid.hi[2] && !is_active(deck, below); below[2]++)
        gap += signbit(*deck_value(deck, ACTNUM, below)) ? 0 : thickness_of(deck_depths(deck, below));
    if (below[2] == deck->grid.hi[2] || gap > MAX(deck->pinch_thickness, 0))
        return MRCM_OK;
    deck->pinch_outs++;
    if (deck->pinch_thickness < 0)
        return MRCM_OK;
    return REFUSE(deck->request->context,
                  "%s: PINCH joins cells " CELL_FORMAT " and " CELL_FORMAT
                  " across a pinch-out, and non-neighbour connections are not supported",
                  deck->request->path, CELL_ARGUMENTS(at), CELL_ARGUMENTS(below));
}

/* As in Eclipse, a cell with no pore volume is inactive. Those that MINPV removes get an ACTNUM of -0,
 * since PINCH bridges them whatever their thickness. */
static void deactivate_empty_cells(Deck *deck, double volume_unit, const Geometry *geometry) {
    const double *poro = deck->array[PORO], *ntg = deck->array[NTG], least = deck->least_pore_volume;
    const double *dx = deck->array[DX], *dy = deck->array[DY], *dz = deck->array[DZ];
    const Box kept = deck->kept;
    double *active = deck->array[ACTNUM];
    int64_t c = 0;
    FOR_ROWS (row, kept)
        for (int i = kept.lo[0]; i < kept.hi[0]; i++, c++) {
            const int at[3] = {i, row[1], row[2]};
            const double share = (poro ? poro[c] : 1) * (ntg ? ntg[c] : 1);
            const bool flat = geometry->corner_point ? thickness_of(deck_depths(deck, at)) == 0
                                                     : dx[c] == 0 || dy[c] == 0 || dz[c] == 0;
            const bool too_small =
                least > 0 && box_holds(deck->block, at) && share * geometry_volume(geometry, at) * volume_unit < least;
            if (active[c] == 0)
                active[c] = 0;
            else if (share == 0 || flat || too_small) {
                active[c] = least > 0 ? -0.0 : 0;
                deck->emptied += box_holds(deck->block, at);
            }
        }
}

static int check_row(Deck *deck, const int first[3], bool corner_point, bool *inactive) {
    const double *active = deck_value(deck, ACTNUM, first);
    const int64_t below = first[2] + 1 < deck->grid.hi[2] ? box_stride(deck->kept, 2) : 0;
    for (int i = 0, count = box_width(deck->block, 0); i < count; i++) {
        inactive[i] = active[i] == 0;
        if (!inactive[i] && corner_point)
            TRY(check_faces_meet(deck, (int[]){first[0] + i, first[1], first[2]}));
        if (!inactive[i] && active[i + below] == 0)
            TRY(check_pinch_out(deck, (int[]){first[0] + i, first[1], first[2]}));
    }
    return MRCM_OK;
}

int deck_find_active_cells(Deck *deck, double volume_unit, Model *model) {
    TRY(deck_need_array(deck, ACTNUM));
    ALLOCATE(model->context, model->inactive, box_size(deck->block));
    deactivate_empty_cells(deck, volume_unit, &model->geometry);
    FOR_ROWS (at, deck->block)
        TRY(check_row(deck, at, model->geometry.corner_point, model->inactive + box_index(deck->block, at)));
    return MRCM_OK;
}
