#include "decomposition/bundles.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What links are sorted by: leaves and cells as places in the grid. */
typedef struct {
    int64_t leaf[2], cell[2];
    Member member;
} Entry;

static int compare(double a, double b) {
    return (a > b) - (a < b);
}

static int in_bundle_order(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    const int64_t left[4] = {a->leaf[0], a->leaf[1], a->cell[0], a->cell[1]},
                  right[4] = {b->leaf[0], b->leaf[1], b->cell[0], b->cell[1]};
    for (int k = 0; k < 4; k++)
        if (left[k] != right[k])
            return left[k] < right[k] ? -1 : 1;
    const int by_size = compare(a->member.transmissibility, b->member.transmissibility);
    return by_size ? by_size : compare((double)a->member.link, (double)b->member.link);
}

double member_transmissibility(const Problem *problem, const Member *member) {
    const OwnLink *link = &problem->links.link[member->link];
    return problem_role(problem, link_own_cell(&problem->links, link)) == DEAD ? 0 : link->transmissibility;
}

static Entry entry_of(const Tiling *tiling, const Problem *problem, int64_t link) {
    int64_t leaf[2], cell[2];
    for (int end = 0; end < 2; end++) {
        const int *at = problem->links.link[link].cell[end];
        leaf[end] = box_index(box_of(tiling->leaves), tiling_leaves(tiling, box_around(at)).lo);
        cell[end] = box_index(box_of(tiling->cells), at);
    }
    const bool turned = leaf[0] != leaf[1] ? leaf[0] > leaf[1] : cell[0] > cell[1];
    Entry entry = {{leaf[turned], leaf[!turned]}, {cell[turned], cell[!turned]}, {link, turned}};
    entry.member.transmissibility = member_transmissibility(problem, &entry.member);
    return entry;
}

static bool starts_bundle(const Entry *entries, int64_t e) {
    return e == 0 || entries[e].leaf[0] != entries[e - 1].leaf[0] || entries[e].leaf[1] != entries[e - 1].leaf[1];
}

static int group_entries(Arena *arena, const Tiling *tiling, const Entry *entries, int64_t count, Bundles *bundles) {
    int64_t total = 0;
    for (int64_t e = 0; e < count; e++)
        total += starts_bundle(entries, e);
    TAKE(arena, bundles->bundle, total);
    TAKE(arena, bundles->member, count);
    TAKE(arena, bundles->label, count);
    for (int64_t e = 0; e < count; e++) {
        bundles->count += starts_bundle(entries, e);
        Bundle *bundle = &bundles->bundle[bundles->count - 1];
        for (int end = 0; end < 2 && bundle->count == 0; end++) {
            box_position(box_of(tiling->leaves), entries[e].leaf[end], bundle->leaf[end]);
            bundle->first = e;
        }
        bundles->member[e] = entries[e].member;
        bundle->count++;
        bundles->most_members = MAX(bundles->most_members, bundle->count);
    }
    return MRCM_OK;
}

int bundles_create(Arena *arena, const Tiling *tiling, const Problem *problem, Bundles *bundles) {
    const OwnLinks *links = &problem->links;
    Entry *entries = NULL;
    int64_t count = 0;
    *bundles = (Bundles){.signature = own_links_signature(links)};
    if (!links->any)
        return MRCM_OK;
    if (box_size(box_of(tiling->leaves)) > INT_MAX || links->count > INT_MAX / (2 * TIES_A_LINK))
        return REFUSE(
            arena->context,
            "a model with links may have up to 2^31 leaves, and %d links a rank: choose larger leaves, or more ranks",
            INT_MAX / (2 * TIES_A_LINK));
    ALLOCATE(arena->context, entries, links->count);
    FOR_LINKS (link, links)
        if (!link->is_passage)
            entries[count++] = entry_of(tiling, problem, link - links->link);
    qsort(entries, count, sizeof *entries, in_bundle_order);
    const int status = group_entries(arena, tiling, entries, count, bundles);
    memory_release(entries);
    return status;
}

/* The transmissibility between two members' cells at one end: infinite if they are one, and 0 if they are apart. */
static double tie_at(const Problem *problem, const Member *a, const Member *b, int end) {
    const int *from = member_cell(&problem->links, a, end), *to = member_cell(&problem->links, b, end);
    const int distance = abs(to[0] - from[0]) + abs(to[1] - from[1]) + abs(to[2] - from[2]);
    if (distance != 1)
        return distance == 0 ? INFINITY : 0;
    const int axis = to[0] != from[0] ? 0 : to[1] != from[1] ? 1 : 2;
    const Member *lower = from[axis] < to[axis] ? a : b;
    return problem->next_faces[lower->link][end ^ lower->turned][axis];
}

static int64_t first_cell(const Problem *problem, const Member *member) {
    return box_index(problem->rock.grid, member_cell(&problem->links, member, 0));
}

/* The first of the members from `low` on whose first cell is not before `cell`. */
static int find_cell(const Problem *problem, const Member *members, int low, int high, int64_t cell) {
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (first_cell(problem, &members[middle]) < cell)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Ties member m to later ones that start in its first cell, or in the next along an axis. A cell may have any number
 * of links, so only a few of each are tried. */
static void tie_member(const Problem *problem, const Member *members, int m, Joining *joining) {
    enum { TRIED = 8 };
    const int most = joining->ties + TIES_A_LINK;
    for (int way = 0; way < 4; way++) {
        const Box grid = problem->rock.grid;
        if (way > 0 && grid.hi[way - 1] == 1)
            continue;
        const int64_t cell = first_cell(problem, &members[m]) + (way > 0 ? box_stride(grid, way - 1) : 0);
        const int first = find_cell(problem, members, m + 1, joining->members, cell);
        for (int n = first; n < MIN(first + TRIED, joining->members) && first_cell(problem, &members[n]) == cell; n++) {
            const Tie tie = {
                m, n, {tie_at(problem, &members[m], &members[n], 0), tie_at(problem, &members[m], &members[n], 1)}};
            if (tie.conductance[0] > 0 && tie.conductance[1] > 0 && joining->weight[n] > 0 && joining->ties < most)
                joining->tie[joining->ties++] = tie;
        }
    }
}

void bundle_load(const Problem *problem, const Bundles *bundles, const Bundle *bundle, Joining *joining) {
    const Member *members = bundles->member + bundle->first;
    joining->members = bundle->count;
    joining->ties = 0;
    for (int m = 0; m < bundle->count; m++)
        joining->weight[m] = members[m].transmissibility;
    for (int m = 0; m < bundle->count; m++)
        if (joining->weight[m] > 0)
            tie_member(problem, members, m, joining);
}
