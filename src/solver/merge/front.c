#include "solver/merge/front.h"

#include <assert.h>
#include <string.h>

/* Gives a child's next group the front's unknowns from panel.size on. */
static int *map_group(const Group *group, const Front *front, int *map) {
    for (int u = 0; u < group->count; u++)
        for (int port = 0; port <= group->paired; port++)
            *map++ = front->panel.size + u;
    return map;
}

static int make_structure(Arena *arena, const Condensed *const child[2], Front *front) {
    const size_t groups = (size_t)child[0]->groups + child[1]->groups,
                 unknowns = (size_t)child[0]->size + child[1]->size;
    Group *group = reusable_fit(arena, &front->structure, groups * sizeof(Group) + unknowns * sizeof(int));
    if (!group)
        return MRCM_ERROR_MEMORY;
    front->outer = (Condensed){.group = group};
    front->child[0].map = (int *)(group + groups);
    front->child[1].map = front->child[0].map + child[0]->size;
    front->panel.inner = front->panel.size = 0;
    return MRCM_OK;
}

/* Merges two sorted lists. The deepest groups come first, so the inner unknowns lead the front. */
int front_plan(Arena *arena, const Condensed *const child[2], int depth, Front *front) {
    front_drop_schur(front);
    TRY(make_structure(arena, child, front));
    int next[2] = {0, 0}, *map[2] = {front->child[0].map, front->child[1].map};
    while (next[0] < child[0]->groups || next[1] < child[1]->groups) {
        const int order = next[0] == child[0]->groups ? 1
                          : next[1] == child[1]->groups
                              ? -1
                              : group_order(&child[0]->group[next[0]], &child[1]->group[next[1]]);
        const Group group = child[order > 0]->group[next[order > 0]];
        if (order == 0 && child[1]->group[next[1]].count != group.count)
            return REFUSE(arena->context, "the basis function gave different answers for one patch");
        for (int c = order > 0; c <= (order >= 0); c++)
            map[c] = map_group(&child[c]->group[next[c]++], front, map[c]);
        front->panel.size += group.count;
        assert(group.depth < depth || front->outer.groups == 0);
        assert(group.depth >= depth || !group.paired);
        if (group.depth >= depth)
            front->panel.inner = front->panel.size;
        else
            front->outer.group[front->outer.groups++] = group;
    }
    assert(map[0] == front->child[0].map + child[0]->size && map[1] == front->child[1].map + child[1]->size);
    front->outer.size = front->panel.size - front->panel.inner;
    return MRCM_OK;
}

int front_reserve(const Site *site, void *site_data, const Condensed *const child[2], Front *front) {
    front->site = site;
    front->site_data = site_data;
    return site->reserve(site_data, child, front);
}

int front_eliminate(const Condensed *const child[2], Front *front) {
    front->site->assemble(front->site_data, child, front);
    return front->site->eliminate(front->site_data, front);
}

int front_breakdown(Context *context) {
    return FAIL(context, MRCM_ERROR, "the interface system is singular to round-off: the contrast is too high");
}

size_t front_schur_bytes(const Front *front) {
    return sizeof(double) * front->outer.size * front->outer.size;
}

void front_drop_schur(Front *front) {
    if (front->home)
        pool_give(front->home, front->outer.schur, front_schur_bytes(front));
    else
        memory_release(front->outer.schur);
    front->outer.schur = NULL;
}

int64_t front_place(Front *front, const Condensed *const child[2], int64_t offset) {
    for (int c = 0; c < 2; c++)
        front->child[c] = (FrontChild){child[c]->size, front->child[c].map, child[c]->up, child[c]->down};
    front->work = offset;
    front->outer.up = front->outer.down = offset + front->panel.inner;
    return offset + front->panel.size;
}

void front_up(const Front *front, double *interface) {
    double *w = memset(interface + front->work, 0, front->panel.size * sizeof *w);
    for (const FrontChild *child = front->child; child < front->child + 2; child++)
        for (int u = 0; u < child->size; u++)
            w[child->map[u]] += interface[child->up + u];
    front->site->substitute(front->site_data, front, true, w); /* (h1, h2) becomes (y, h) */
}

void front_down(const Front *front, double *interface) {
    double *w = interface + front->work;
    front->site->substitute(front->site_data, front, false, w); /* (y, P) becomes (P1, P) */
    for (const FrontChild *child = front->child; child < front->child + 2; child++)
        for (int u = 0; u < child->size; u++)
            interface[child->down + u] = w[child->map[u]];
}
