#include "solver/setup/leaf_terms.h"

#include "base/signature.h"
#include "solver/setup/coefficients.h"

#include <assert.h>

typedef enum { TERMS, GROUNDS, LINK_ENDS, LISTS } List;

/* A leaf's new lists. */
typedef struct {
    LeafTerms list[LISTS];
    uint64_t signature;
} Share;

typedef struct {
    const Problem *problem;
    const Layout *layout;
    Share *share; /* of each leaf */
} Dealing;

static void sign(Share *share, const int *words, int count) {
    share->signature = signature_add(share->signature, words, count);
}

/* Counts a term, and lists it once its leaf has room. */
static inline Share *deal(const Dealing *dealing, const int cell[3], List which, int far, double conductance) {
    const Leaf *leaf = layout_leaf_of(dealing->layout, cell);
    Share *share = &dealing->share[leaf - dealing->layout->leaf];
    LeafTerms *list = &share->list[which];
    assert(leaf->batch != NO_BATCH);
    if (!list->item) {
        list->count++;
        return share;
    }
    const int entry = (int)box_index(leaf->cells, cell) * dealing->layout->lanes + leaf->lane;
    list->item[list->count++] = (LeafTerm){entry, far, conductance};
    if (which != LINK_ENDS) /* a leaf's matrix has those through its bundles */
        sign(share, (int[]){entry, LISTS * far + (int)which}, 2);
    return share;
}

/* Where a well's cells lie decides which merge eliminates it. */
static void deal_terms(const Dealing *dealing) {
    const Problem *problem = dealing->problem;
    FOR_TERMS (term, &problem->terms) {
        if (term->conductance == 0 || (!problem->all_live && problem_role(problem, term->cell) == DEAD))
            continue;
        Share *share =
            deal(dealing, term->cell, TERMS, term->to_unknown ? FAR_WELLS + term->well : FAR_GIVEN, term->conductance);
        if (!term->to_unknown)
            continue;
        sign(share, problem->terms.well[term->well].cells.lo, 3);
        sign(share, problem->terms.well[term->well].cells.hi, 3);
    }
}

static void deal_link_ends(const Dealing *dealing) {
    const OwnLinks *links = &dealing->problem->links;
    const Layout *layout = dealing->layout;
    FOR_LINKS (link, links)
        for (int end = 0, first = 2 * (int)(link - links->link); end < 2; end++) {
            const int *cell = link->cell[end];
            const bool takes_part =
                !link->is_passage && end_is_own(links, link, end) && problem_role(dealing->problem, cell) != DEAD;
            layout->link_entry[first + end] = takes_part ? layout_index(layout, cell) : -1;
            if (takes_part)
                deal(dealing, cell, LINK_ENDS, layout->far_links + first + !end, link->transmissibility);
        }
}

/* About as strong as the cell's own connections: its faces, or else its links and its wells. */
static double ground_for(const Problem *problem, const int at[3]) {
    double strength = rock_strength(&problem->rock, box_index(problem->rock.box, at));
    if (strength > 0)
        return strength;
    FOR_LINKS (link, &problem->links)
        strength += box_holds(box_around(at), link->cell[0]) || box_holds(box_around(at), link->cell[1])
                        ? link->transmissibility
                        : 0;
    FOR_WELL_TERMS (term, &problem->terms)
        strength += box_holds(box_around(at), term->cell) ? term->conductance : 0;
    return strength;
}

static void deal_grounds(const Dealing *dealing) {
    const Problem *problem = dealing->problem;
    const Rock *rock = &problem->rock;
    for (int piece = 0; piece < problem->regions.count; piece++) {
        int at[3];
        if (!problem->grounds[piece])
            continue;
        regions_named_cell(problem->regions.name[piece], rock->grid, at);
        deal(dealing, at, GROUNDS, FAR_GIVEN, ground_for(problem, at));
    }
}

static void deal_all(const Dealing *dealing) {
    deal_terms(dealing);
    deal_grounds(dealing);
    deal_link_ends(dealing);
}

/* Gives the counted lists of a batch's leaves their places from `first` on, and returns them as one. */
static LeafTerms allot(const Dealing *dealing, const Batch *batch, List which, LeafTerm *first) {
    LeafTerms all = {0, first};
    for (int lane = 0; lane < batch->count; lane++) {
        LeafTerms *list = &dealing->share[batch->leaf[lane] - dealing->layout->leaf].list[which];
        const int count = list->count;
        *list = (LeafTerms){0, first + all.count};
        all.count += count;
    }
    return all;
}

static int make_room(Arena *arena, const Dealing *dealing) {
    const Layout *layout = dealing->layout;
    size_t total = 0;
    LeafTerm *next = NULL;
    for (int64_t l = 0; l < layout_leaf_count(layout); l++)
        for (List which = TERMS; which < LISTS; which++)
            total += dealing->share[l].list[which].count;
    TAKE(arena, next, total);
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        batch->terms = allot(dealing, batch, TERMS, next);
        batch->link_ends = allot(dealing, batch, LINK_ENDS, next += batch->terms.count);
        batch->grounds = allot(dealing, batch, GROUNDS, next += batch->link_ends.count);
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
    const double change =
        MAX(largest_change(leaf->terms, share->list[TERMS]), largest_change(leaf->grounds, share->list[GROUNDS]));
    leaf->stale |= share->signature != leaf->signature || drifts_too_far(&leaf->terms_drift, change, drift);
    leaf->terms = share->list[TERMS];
    leaf->grounds = share->list[GROUNDS];
    leaf->signature = share->signature;
}

static int place(Arena *arena, const Dealing *dealing, double drift) {
    deal_all(dealing);
    TRY(make_room(arena, dealing));
    deal_all(dealing);
    for (int64_t l = 0; l < layout_leaf_count(dealing->layout); l++)
        hand_over(&dealing->share[l], drift, &dealing->layout->leaf[l]);
    return MRCM_OK;
}

int leaf_terms_place(Arena *arena, const Problem *problem, double drift, Layout *layout) {
    Arena fresh = {.context = arena->context};
    Dealing dealing = {problem, layout};
    ALLOCATE(arena->context, dealing.share, layout_leaf_count(layout));
    layout->far_links = FAR_WELLS + problem->terms.wells;
    layout->far_pressures = layout->far_links + (problem->links.any ? 2 * (int)problem->links.count : 0);
    layout->link_entry = arena_take(&fresh, 2 * problem->links.count, sizeof *layout->link_entry);
    const int status = layout->link_entry ? place(&fresh, &dealing, drift) : MRCM_ERROR_MEMORY;
    memory_release(dealing.share);
    arena_release(arena);
    *arena = fresh;
    return status;
}
