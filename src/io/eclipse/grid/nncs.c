#include "io/eclipse/grid/nncs.h"

#include "base/comm.h"
#include "io/eclipse/grid/pinch.h"
#include "io/eclipse/grid/regions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Simulators drop a computed link whose transmissibility, in the deck's units, is less. A bare file keeps its own. */
static const double WEAKEST_LINK = 1e-6;

/* What the rank that holds an NNC's second cell knows of it. Summing over the ranks tells all. */
typedef struct {
    double inactive;
    Regions regions;
} FarEnd;

/* By j, then i, then k: the order of the two cells in a link from the geometry. */
static int compare_cells(const int a[3], const int b[3]) {
    const int axis = a[1] != b[1] ? 1 : a[0] != b[0] ? 0 : 2;
    return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static int compare_pairs(const int a[2][3], const int b[2][3]) {
    const int first = compare_cells(a[0], b[0]);
    return first ? first : compare_cells(a[1], b[1]);
}

static void put_cells_in_order(CellPairs *pairs) {
    for (int64_t p = 0; p < pairs->count; p++) {
        const CellPair pair = pairs->item[p];
        for (int end = 0; end < 2 && compare_cells(pair.cell[0], pair.cell[1]) > 0; end++)
            memcpy(pairs->item[p].cell[end], pair.cell[!end], sizeof pair.cell[0]);
    }
}

/* ---- NNC ---- */

/* A cell outside a plan's window counts as active. */
static int find_far_ends(const Assembly *grid, FarEnd **ends) {
    enum { AT_ONCE = 1 << 20, DOUBLES = sizeof(FarEnd) / sizeof(double) };
    const Deck *deck = grid->deck;
    TRY(take_agreed(grid->context, deck->nncs.count * sizeof **ends, ends));
    for (int64_t n = 0; n < deck->nncs.count; n++) {
        const int *at = deck->nncs.item[n].cell[1];
        if (box_holds(deck->block, at))
            (*ends)[n] = (FarEnd){!is_active(grid, kept_index(grid, at)), regions_of(deck, kept_index(grid, at))};
    }
    for (int64_t n = 0; n < deck->nncs.count; n += AT_ONCE)
        comm_sum(grid->context, (double *)(*ends + n), DOUBLES * (int)MIN(deck->nncs.count - n, AT_ONCE));
    return MRCM_OK;
}

static bool is_pinch_out(const Assembly *grid, const CellPair *pair) {
    const int *upper = pair->cell[0], *lower = pair->cell[1];
    return upper[0] == lower[0] && upper[1] == lower[1] && lower[2] > upper[2] + 1 &&
           next_active_layer(grid, upper) == lower[2];
}

static int add_nnc(Assembly *grid, const CellPair *pair, const FarEnd *far) {
    const Deck *deck = grid->deck;
    const int64_t first = kept_index(grid, pair->cell[0]);
    if (far->inactive > 0 || !is_active(grid, first)) {
        grid->tally[DROPPED_NNCS]++;
        return MRCM_OK;
    }
    const double factor = regions_flow_factor(deck, regions_of(deck, first), far->regions, NO_AXIS, false);
    Link link = {.axis = deck->has_init && is_pinch_out(grid, pair) ? 2 : NO_AXIS,
                 .transmissibility = grid->scale.transmissibility * pair->value * factor};
    memcpy(link.cell, pair->cell, sizeof link.cell);
    APPEND(grid->context, grid->links, link);
    return MRCM_OK;
}

int nncs_add(Assembly *grid) {
    CellPairs *nncs = &grid->deck->nncs;
    FarEnd *far = NULL;
    put_cells_in_order(nncs);
    int status = find_far_ends(grid, &far);
    for (int64_t n = 0; n < nncs->count && status == MRCM_OK; n++)
        if (box_holds(grid->deck->block, nncs->item[n].cell[0]))
            status = add_nnc(grid, &nncs->item[n], &far[n]);
    memory_release(far);
    return agree_on(grid->context, status);
}

/* ---- EDITNNC and EDITNNCR ---- */

static int by_cells(const void *first, const void *second) {
    return compare_pairs(((const CellPair *)first)->cell, ((const CellPair *)second)->cell);
}

static int by_cells_and_order(const void *first, const void *second) {
    const CellPair *a = first, *b = second;
    const int sign = by_cells(a, b);
    return sign ? sign : (a->order > b->order) - (a->order < b->order);
}

/* Leaves one sorted record for each pair that starts in the block: the product of its values, or the last. */
static void merge_edits(Box block, bool multiply, CellPairs *edits) {
    int64_t kept = 0;
    put_cells_in_order(edits);
    qsort(edits->item, edits->count, sizeof *edits->item, by_cells_and_order);
    for (int64_t e = 0; e < edits->count; e++) {
        const CellPair edit = edits->item[e];
        if (kept > 0 && by_cells(&edits->item[kept - 1], &edit) == 0)
            edits->item[kept - 1].value = edit.value * (multiply ? edits->item[kept - 1].value : 1);
        else if (box_holds(block, edit.cell[0]))
            edits->item[kept++] = edit;
    }
    edits->count = kept;
}

static void scale_link(Link *link, double factor) {
    link->shape[0] *= factor;
    link->shape[1] *= factor;
    link->transmissibility *= factor;
}

/* A replacement goes to the first of the links between its cells, and closes the others. */
static int apply_edits(Assembly *grid, bool multiply, CellPairs *edits) {
    bool *used = NULL;
    if (edits->count == 0)
        return MRCM_OK;
    merge_edits(grid->deck->block, multiply, edits);
    TAKE(&grid->deck->arena, used, edits->count);
    for (int64_t l = 0; l < grid->links.count; l++) {
        Link *link = &grid->links.item[l];
        CellPair key;
        memcpy(key.cell, link->cell, sizeof key.cell);
        const CellPair *edit = bsearch(&key, edits->item, edits->count, sizeof key, by_cells);
        if (!edit)
            continue;
        if (multiply)
            scale_link(link, edit->value);
        else
            link->transmissibility = used[edit - edits->item] ? 0 : grid->scale.transmissibility * edit->value;
        used[edit - edits->item] = true;
    }
    for (int64_t e = 0; e < edits->count; e++)
        grid->tally[IDLE_NNC_EDITS] += !used[e];
    return MRCM_OK;
}

/* A link that only the permeability closes stays, since another permeability may open it. */
static bool carries_flow(const Assembly *grid, const Link *link) {
    if (!isnan(link->transmissibility))
        return link->transmissibility > 0;
    const int64_t cell[2] = {kept_index(grid, link->cell[0]), kept_index(grid, link->cell[1])};
    const bool own_rock = grid->deck->has_runspec && !grid->deck->kx_follows;
    const double transmissibility = own_rock ? join_shapes(grid, link->axis, cell, link->shape) : 0;
    return link->shape[0] > 0 && link->shape[1] > 0 && !(transmissibility > 0 && transmissibility < WEAKEST_LINK);
}

int nncs_edit(Assembly *grid) {
    Links *links = &grid->links;
    int64_t kept = 0;
    TRY(apply_edits(grid, true, &grid->deck->nnc_factors));
    TRY(apply_edits(grid, false, &grid->deck->nnc_replacements));
    for (int64_t l = 0; l < links->count; l++)
        if (carries_flow(grid, &links->item[l]))
            links->item[kept++] = links->item[l];
    grid->tally[BARRED_LINKS] = grid->deck->no_nncs ? (double)kept : 0;
    links->count = grid->deck->no_nncs ? 0 : kept;
    return MRCM_OK;
}
