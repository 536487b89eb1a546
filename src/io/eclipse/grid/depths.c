#include "io/eclipse/grid/depths.h"

#include "base/comm.h"

#include <math.h>

static int refuse_size(const Deck *deck, DeckArray array, double size, const int at[3]) {
    if (isnan(size))
        return REFUSE(deck->context, "%s: %s has no value in cell " CELL_FORMAT, deck->request->path,
                      deck_array_name(array), CELL_ARGUMENTS(at));
    return REFUSE(deck->context, "%s: %s is %g in cell " CELL_FORMAT ": a size must be finite and not negative",
                  deck->request->path, deck_array_name(array), size, CELL_ARGUMENTS(at));
}

/* A size that is not given comes from DXV and its kin, or from the layer above. */
static int complete_sizes(Deck *deck, int axis) {
    const DeckArray array = DX + axis;
    const double *widths = deck->array[DXV + axis];
    if (!deck->array[array] && !widths)
        return REFUSE(deck->context, "%s: it has neither %s nor %s, nor COORD and ZCORN", deck->request->path,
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
        return REFUSE(deck->context, "%s: it has %s but no %s", deck->request->path,
                      deck_array_name(COORD + ZCORN - array), deck_array_name(array));
    deck_extent(deck, array, &whole, &kept);
    for (int64_t i = 0, count = box_size(kept); i < count; i++)
        if (!(fabs(deck->array[array][i]) < 1e100)) {
            int at[3];
            box_position(kept, i, at);
            return REFUSE(deck->context, "%s: value %lld of %s is missing or out of range", deck->request->path,
                          (long long)box_index(whole, at) + 1, deck_array_name(array));
        }
    return MRCM_OK;
}

int depths_complete(Deck *deck) {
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

/* Collective: each column of this rank votes with its first cell that is active and has a thickness. */
static double find_down(const Deck *deck) {
    const Box corners = box_doubled(deck->kept), top = box_side(deck->block, MRCM_ZMIN);
    double votes = 0;
    FOR_BOX (column, top) {
        double thickness = 0;
        for (int at[3] = {column[0], column[1], 0}; at[2] < deck->grid.hi[2] && thickness == 0; at[2]++) {
            const double *z = deck->array[ZCORN] + box_index(corners, (int[]){2 * at[0], 2 * at[1], 2 * at[2]});
            if (deck_entry(deck, ACTNUM, box_index(deck->kept, at), 1) != 0)
                thickness = z[box_stride(corners, 2)] - z[0];
        }
        votes += (thickness > 0) - (thickness < 0);
    }
    return comm_sum_one(deck->context, votes) < 0 ? -1 : 1;
}

/* `reached` holds, for each corner of the top layer, the depth that its active cells have reached. */
static void order_row(Assembly *grid, const int first[3], double *reached) {
    const Deck *deck = grid->deck;
    const Box corners = box_doubled(deck->kept);
    const int64_t cell = kept_index(grid, (int[]){first[0] / 2, first[1] / 2, first[2] / 2});
    const double down = grid->down;
    double *z = deck->array[ZCORN] + box_index(corners, first);
    reached += box_index(corners, (int[]){first[0], first[1], 0});
    for (int i = 0, count = box_width(corners, 0); i < count; i++) {
        if (deck_entry(deck, ACTNUM, cell + i / 2, 1) == 0)
            continue;
        if (down * z[i] < reached[i]) {
            z[i] = down * reached[i];
            grid->tally[MOVED_CORNERS] += box_holds(deck->block, (int[]){(first[0] + i) / 2, first[1] / 2, 0});
        }
        reached[i] = down * z[i];
    }
}

int depths_put_in_order(Assembly *grid) {
    Deck *deck = grid->deck;
    grid->down = 1;
    if (!deck->array[ZCORN])
        return MRCM_OK;
    grid->down = find_down(deck);
    const Box corners = box_doubled(deck->kept);
    const int64_t layer = box_size(box_side(corners, MRCM_ZMIN));
    double *reached = arena_take(&deck->arena, layer, sizeof *reached);
    TRY(agree_on(grid->context, reached ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int64_t c = 0; c < layer; c++)
        reached[c] = -INFINITY;
    FOR_ROWS (at, corners)
        order_row(grid, at, reached);
    return MRCM_OK;
}
