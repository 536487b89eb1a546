#include "solver/setup/leaf_terms.h"

#include "solver/setup/coefficients.h"

#include <assert.h>
#include <string.h>

/* A leaf's new lists. */
typedef struct {
    LeafTerms terms, grounds;
    uint64_t signature;
} Share;

typedef struct {
    const Problem *problem;
    const Layout *layout;
    Share *share; /* of each leaf */
} Dealing;

static void sign(Share *share, const int *words, int count) {
    for (int w = 0; w < count; w++)
        share->signature = ((share->signature ^ share->signature >> 29) + (uint64_t)words[w] + 1) * 0x9e3779b97f4a7c15U;
}

/* Counts a term, and lists it once its leaf has room. */
static Share *deal(const Dealing *dealing, const int cell[3], bool is_ground, int far, double conductance) {
    const Leaf *leaf = layout_leaf_of(dealing->layout, cell);
    Share *share = &dealing->share[leaf - dealing->layout->leaf];
    LeafTerms *list = is_ground ? &share->grounds : &share->terms;
    const int entry = (int)box_index(leaf->cells, cell) * dealing->layout->lanes + leaf->lane;
    assert(leaf->batch != NO_BATCH);
    if (list->item)
        list->item[list->count] = (LeafTerm){entry, far, conductance};
    list->count++;
    sign(share, (int[]){entry, far, is_ground}, 3);
    return share;
}

/* Where a well's cells lie decides which merge eliminates it. */
static void deal_terms(const Dealing *dealing) {
    const Problem *problem = dealing->problem;
    FOR_TERMS (term, &problem->terms) {
        if (term->conductance == 0 || problem_role(problem, term->cell) == DEAD)
            continue;
        Share *share =
            deal(dealing, term->cell, false, term->to_unknown ? FAR_WELLS + term->well : FAR_GIVEN, term->conductance);
        if (!term->to_unknown)
            continue;
        sign(share, problem->terms.well[term->well].cells.lo, 3);
        sign(share, problem->terms.well[term->well].cells.hi, 3);
    }
}

static void deal_grounds(const Dealing *dealing) {
    const Problem *problem = dealing->problem;
    const Rock *rock = &problem->rock;
    for (int piece = 0; piece < problem->regions.count; piece++) {
        int at[3];
        if (!problem->grounds[piece])
            continue;
        regions_named_cell(problem->regions.name[piece], rock->grid, at);
        deal(dealing, at, true, FAR_GIVEN, rock_strength(rock, box_index(rock->box, at)));
    }
}

/* Gives a counted list the next stretch of its batch's. */
static void allot(LeafTerms *batch, LeafTerms *leaf) {
    const int count = leaf->count;
    *leaf = (LeafTerms){0, batch->item + batch->count};
    batch->count += count;
}

static int make_room(Arena *arena, const Dealing *dealing) {
    const Layout *layout = dealing->layout;
    size_t total = 0;
    LeafTerm *next = NULL;
    for (int64_t l = 0; l < layout_leaf_count(layout); l++)
        total += (size_t)dealing->share[l].terms.count + dealing->share[l].grounds.count;
    TAKE(arena, next, total);
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        batch->terms = (LeafTerms){0, next};
        for (int lane = 0; lane < batch->count; lane++)
            allot(&batch->terms, &dealing->share[batch->leaf[lane] - layout->leaf].terms);
        batch->grounds = (LeafTerms){0, next += batch->terms.count};
        for (int lane = 0; lane < batch->count; lane++)
            allot(&batch->grounds, &dealing->share[batch->leaf[lane] - layout->leaf].grounds);
        next += batch->grounds.count;
    }
    return MRCM_OK;
}

static double largest_change(LeafTerms old, LeafTerms new) {
    double worst = 1;
    for (int t = 0; t < MIN(old.count, new.count); t++)
        worst = MAX(worst, change_factor(old.item[t].conductance, new.item[t].conductance));
    return worst;
}

static void hand_over(const Share *share, double drift, Leaf *leaf) {
    const double change = MAX(largest_change(leaf->terms, share->terms), largest_change(leaf->grounds, share->grounds));
    leaf->stale |= share->signature != leaf->signature || drifts_too_far(&leaf->terms_drift, change, drift);
    leaf->terms = share->terms;
    leaf->grounds = share->grounds;
    leaf->signature = share->signature;
}

static int place(Arena *arena, const Dealing *dealing, double drift) {
    deal_terms(dealing);
    deal_grounds(dealing);
    TRY(make_room(arena, dealing));
    deal_terms(dealing);
    deal_grounds(dealing);
    for (int64_t l = 0; l < layout_leaf_count(dealing->layout); l++)
        hand_over(&dealing->share[l], drift, &dealing->layout->leaf[l]);
    return MRCM_OK;
}

int leaf_terms_place(Arena *arena, const Problem *problem, double drift, Layout *layout) {
    Arena fresh = {.context = arena->context};
    Dealing dealing = {problem, layout};
    ALLOCATE(arena->context, dealing.share, layout_leaf_count(layout));
    layout->far_pressures = FAR_WELLS + problem->terms.wells;
    const int status = place(&fresh, &dealing, drift);
    memory_release(dealing.share);
    arena_release(arena);
    *arena = fresh;
    return status;
}
