#include "io/eclipse/grid/activity.h"

#include "io/eclipse/edits.h"
#include "io/eclipse/grid/multipliers.h"
#include "io/eclipse/grid/regions.h"

#include <math.h>

static bool changes_pore_volumes(const Deck *deck) {
    bool changes = deck->array[PORV] || deck->array[MULTPV] || deck->array[EDIT_MULTPV] || deck->volume_rules.count > 0;
    for (int64_t e = 0; e < deck->edits.count; e++)
        changes |= deck->edits.item[e].target == PORV;
    return changes;
}

/* A porosity that is not given counts as 1. */
static double porosity_of(const Deck *deck, int64_t cell) {
    const double porosity = deck_entry(deck, PORO, cell, 1);
    return isnan(porosity) ? 1 : porosity;
}

/* PORV = volume * PORO * NTG * MULTPV * MULTREGP, in the deck's units. */
static void compute_pore_volumes(const Assembly *grid, double *volumes) {
    const Deck *deck = grid->deck;
    const Box kept = deck->kept;
#pragma omp parallel for collapse(2) num_threads(grid->context->threads)
    for (int k = kept.lo[2]; k < kept.hi[2]; k++)
        for (int j = kept.lo[1]; j < kept.hi[1]; j++)
            for (int at[3] = {kept.lo[0], j, k}; at[0] < kept.hi[0]; at[0]++) {
                const int64_t c = box_index(kept, at);
                volumes[c] = geometry_volume(&grid->geometry, at) / grid->scale.volume * porosity_of(deck, c) *
                             deck_entry(deck, NTG, c, 1) * deck_entry(deck, MULTPV, c, 1) *
                             regions_volume_factor(deck, c);
            }
}

static int find_pore_volumes(Assembly *grid) {
    Deck *deck = grid->deck;
    TRY(check_amounts(deck, MULTPV));
    TRY(check_amounts(deck, EDIT_MULTPV));
    if (!deck->array[PORV]) {
        TRY(deck_need_array(deck, PORV));
        compute_pore_volumes(grid, deck->array[PORV]);
    }
    for (int64_t e = 0; e < deck->edits.count; e++)
        if (deck->edits.item[e].target == PORV)
            edit_apply(deck, &deck->edits.item[e], deck->array[PORV]);
    for (int64_t c = 0, cells = deck->array[EDIT_MULTPV] ? box_size(deck->kept) : 0; c < cells; c++)
        deck->array[PORV][c] *= deck->array[EDIT_MULTPV][c];
    return MRCM_OK;
}

static bool is_flat(const Geometry *geometry, int64_t cell) {
    return geometry->uneven &&
           (geometry->size[0][cell] == 0 || geometry->size[1][cell] == 0 || geometry->size[2][cell] == 0);
}

/* As in Eclipse, a cell with no pore volume is inactive. A simulator's own cells stay, whatever their shape. */
static CellState state_of(const Assembly *grid, int64_t cell) {
    const Deck *deck = grid->deck;
    const double volume = deck_entry(deck, PORV, cell, porosity_of(deck, cell) * deck_entry(deck, NTG, cell, 1));
    const double least = deck_entry(deck, MINPVV, cell, NAN);
    if (deck_entry(deck, ACTNUM, cell, 1) == 0 || volume == 0 || (!deck->has_init && is_flat(&grid->geometry, cell)))
        return INACTIVE_CELL;
    return deck->array[PORV] && volume < (isnan(least) ? deck->least_pore_volume : least) ? SMALL_CELL : ACTIVE_CELL;
}

static void find_states(Assembly *grid) {
    const Deck *deck = grid->deck;
    const Box kept = deck->kept;
    int64_t c = 0;
    FOR_ROWS (row, kept)
        for (int i = kept.lo[0]; i < kept.hi[0]; i++, c++) {
            grid->state[c] = state_of(grid, c);
            if (!is_active(grid, c) && deck_entry(deck, ACTNUM, c, 1) != 0)
                grid->tally[EMPTIED_CELLS] += box_holds(deck->block, (int[]){i, row[1], row[2]});
        }
}

/* Porosity times net volume must give PORV, so a cell that has a PORV but no porosity gets one. */
static int find_net_volumes(Assembly *grid) {
    const Deck *deck = grid->deck;
    ALLOCATE(grid->context, grid->geometry.net_volume, box_size(deck->kept));
    FOR_BOX (at, deck->kept) {
        const int64_t c = kept_index(grid, at);
        const double given = deck_entry(deck, ACTNUM, c, 1) != 0 ? deck->array[PORV][c] : 0,
                     volume = given * grid->scale.volume;
        if (!(given >= 0 && isfinite(volume)))
            return REFUSE(grid->context, "%s: PORV is %g in cell " CELL_FORMAT ": it must be finite and not negative",
                          deck->request->path, given, CELL_ARGUMENTS(at));
        if (!is_active(grid, c))
            continue;
        if (porosity_of(deck, c) == 0)
            deck->array[PORO][c] = fmin(volume / geometry_volume(&grid->geometry, at), 1);
        grid->geometry.net_volume[c] = volume / porosity_of(deck, c);
    }
    return MRCM_OK;
}

int activity_find(Assembly *grid) {
    Deck *deck = grid->deck;
    const bool changed = changes_pore_volumes(deck);
    if (changed || deck->least_pore_volume > 0 || deck->array[MINPVV])
        TRY(find_pore_volumes(grid));
    ALLOCATE(grid->context, grid->state, box_size(deck->kept));
    find_states(grid);
    return changed ? find_net_volumes(grid) : MRCM_OK;
}
