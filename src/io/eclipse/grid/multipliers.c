#include "io/eclipse/grid/multipliers.h"

#include "io/eclipse/grid/regions.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

/* Eclipse cuts a fault's name here. */
enum { SHORT_NAME = 8 };

int check_amounts(const Deck *deck, DeckArray array) {
    const double *values = deck->array[array];
    for (int64_t c = 0, cells = values ? box_size(deck->kept) : 0; c < cells; c++)
        if (!(values[c] >= 0 && values[c] < INFINITY)) {
            int at[3];
            box_position(deck->kept, c, at);
            return REFUSE(deck->context, "%s: %s is %g in cell " CELL_FORMAT ": it must be finite and not negative",
                          deck->request->path, deck_array_name(array), values[c], CELL_ARGUMENTS(at));
        }
    return MRCM_OK;
}

/* In each section the last record for a fault counts. */
static int follow_fault_rule(Deck *deck, const FaultRule *rule) {
    const bool has_wildcard = strpbrk(rule->pattern, "*?");
    for (int cut = 0; cut < 2; cut++) {
        bool found = false;
        for (Fault *fault = deck->faults.item; fault && fault < deck->faults.item + deck->faults.count; fault++)
            if (cut ? strncmp(rule->pattern, fault->name, SHORT_NAME) == 0
                    : strcmp(rule->pattern, fault->name) == 0 ||
                          (has_wildcard && fnmatch(rule->pattern, fault->name, 0) == 0)) {
                fault->multiplier[rule->in_edit] = rule->multiplier;
                found = true;
            }
        if (found)
            return MRCM_OK;
    }
    return REFUSE_IN(deck->context, rule->place, "MULTFLT names the fault '%s', which FAULTS does not define",
                     rule->pattern);
}

static int multiply_fault_face(Deck *deck, const FaultFace *face) {
    const double *multiplier = deck->faults.item[face->fault].multiplier, factor = multiplier[0] * multiplier[1];
    const Box cells = box_meet(face->cells, deck->kept);
    if (factor == 1)
        return MRCM_OK;
    TRY(deck_need_array(deck, MULTIPLIERS + face->side));
    FOR_BOX (at, cells)
        *deck_value(deck, MULTIPLIERS + face->side, at) *= factor;
    return MRCM_OK;
}

static int merge_sections(Deck *deck, int side) {
    const double *edited = deck->array[EDIT_MULTIPLIERS + side];
    TRY(check_amounts(deck, MULTIPLIERS + side));
    TRY(check_amounts(deck, EDIT_MULTIPLIERS + side));
    if (!edited)
        return MRCM_OK;
    TRY(deck_need_array(deck, MULTIPLIERS + side));
    for (int64_t c = 0, cells = box_size(deck->kept); c < cells; c++)
        deck->array[MULTIPLIERS + side][c] *= edited[c];
    return MRCM_OK;
}

int multipliers_gather(Deck *deck) {
    TRY(check_amounts(deck, NTG));
    for (int side = 0; side < 6; side++)
        TRY(merge_sections(deck, side));
    for (int64_t r = 0; r < deck->fault_rules.count; r++)
        TRY(follow_fault_rule(deck, &deck->fault_rules.item[r]));
    for (int64_t f = 0; f < deck->fault_faces.count; f++)
        TRY(multiply_fault_face(deck, &deck->fault_faces.item[f]));
    return regions_prepare(deck);
}

static bool has_multipliers(const Deck *deck, int axis) {
    return deck->array[MULTIPLIERS + 2 * axis] || deck->array[MULTIPLIERS + 2 * axis + 1] || deck->flow_rules.count > 0;
}

bool multipliers_are_given(const Deck *deck) {
    return deck->array[NTG] || has_multipliers(deck, 0) || has_multipliers(deck, 1) || has_multipliers(deck, 2);
}

double multiplier_between(const Deck *deck, int axis, int64_t first, int64_t second) {
    return deck_entry(deck, MULTIPLIERS + 2 * axis + 1, first, 1) * deck_entry(deck, MULTIPLIERS + 2 * axis, second, 1);
}

static double region_factor(const Deck *deck, int axis, int64_t first, int64_t second, bool neighbours) {
    return deck->flow_rules.count > 0
               ? regions_flow_factor(deck, regions_of(deck, first), regions_of(deck, second), axis, neighbours)
               : 1;
}

/* The multiplier of a face scales both of its halves, and at the grid's boundary there is none. */
static void scale_faces(Assembly *grid, int axis) {
    const Deck *deck = grid->deck;
    const int64_t stride = box_stride(deck->kept, axis);
    double *towards_next = grid->geometry.shape[2 * axis + 1], *towards_last = grid->geometry.shape[2 * (size_t)axis];
    Box cells = deck->kept;
    cells.hi[axis]--;
#pragma omp parallel for collapse(2) num_threads(grid->context->threads)
    for (int k = cells.lo[2]; k < cells.hi[2]; k++)
        for (int j = cells.lo[1]; j < cells.hi[1]; j++)
            for (int64_t c = kept_index(grid, (int[]){cells.lo[0], j, k}), end = c + box_width(cells, 0); c < end;
                 c++) {
                const double factor =
                    multiplier_between(deck, axis, c, c + stride) * region_factor(deck, axis, c, c + stride, true);
                towards_next[c] *= factor;
                towards_last[c + stride] *= factor;
            }
}

static void scale_link(const Assembly *grid, Link *link) {
    const Deck *deck = grid->deck;
    const int64_t cell[2] = {kept_index(grid, link->cell[0]), kept_index(grid, link->cell[1])};
    const double factor = region_factor(deck, link->axis, cell[0], cell[1], false);
    for (int end = 0; end < 2; end++) {
        link->shape[end] *= factor;
        if (link->axis < 2)
            link->shape[end] *=
                multiplier_between(deck, link->axis, cell[0], cell[1]) * deck_entry(deck, NTG, cell[end], 1);
    }
}

/* NTG scales a cell's sideways halves. */
static int apply_net(Assembly *grid) {
    const double *net = grid->deck->array[NTG];
    const int64_t cells = box_size(grid->deck->kept);
    ALLOCATE(grid->context, grid->geometry.net, cells);
    memcpy(grid->geometry.net, net, cells * sizeof *net);
    for (int side = 0; side < MRCM_ZMIN; side++)
        for (int64_t c = 0; c < cells; c++)
            grid->geometry.shape[side][c] *= net[c];
    return MRCM_OK;
}

int multipliers_apply(Assembly *grid) {
    for (int axis = 0; axis < 3; axis++)
        if (has_multipliers(grid->deck, axis))
            scale_faces(grid, axis);
    for (int64_t l = 0; l < grid->links.count; l++)
        scale_link(grid, &grid->links.item[l]);
    return grid->deck->array[NTG] ? apply_net(grid) : MRCM_OK;
}
