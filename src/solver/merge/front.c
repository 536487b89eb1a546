#include "solver/merge/front.h"

#include "solver/merge/cholesky.h"

#include <float.h>
#include <math.h>
#include <string.h>

void *slot_fit(Arena *arena, Slot *slot, size_t bytes) {
    if (slot->data && bytes <= slot->bytes)
        return memset(slot->data, 0, bytes);
    slot->data = arena_take(arena, bytes, 1);
    slot->bytes = bytes;
    return slot->data;
}

int front_plan(Arena *arena, const Condensed *const child[2], int depth, Front *front) {
    front_drop_schur(front);
    const size_t most_groups = (size_t)child[0]->groups + child[1]->groups;
    Group *outer = slot_fit(arena, &front->structure,
                            most_groups * sizeof(Group) + ((size_t)child[0]->size + child[1]->size) * sizeof(int));
    if (!outer)
        return MRCM_ERROR_MEMORY;
    front->outer.group = outer;
    front->map[0] = (int *)(outer + most_groups);
    front->map[1] = front->map[0] + child[0]->size;
    front->panel.inner = front->panel.size = 0;
    int next[2] = {0, 0}, *map[2] = {front->map[0], front->map[1]};
    while (next[0] < child[0]->groups || next[1] < child[1]->groups) {
        const int order = next[0] == child[0]->groups ? 1
                          : next[1] == child[1]->groups
                              ? -1
                              : group_order(&child[0]->group[next[0]], &child[1]->group[next[1]]);
        const Group group = child[order > 0]->group[next[order > 0]];
        for (int c = order > 0; c <= (order >= 0); c++) {
            if (child[c]->group[next[c]++].count != group.count)
                return REFUSE(arena->context, "the basis function gave different answers for one patch");
            for (int u = 0; u < group.count; u++)
                *map[c]++ = front->panel.size + u;
        }
        front->panel.size += group.count;
        if (group.depth >= depth)
            front->panel.inner = front->panel.size;
        else
            *outer++ = group;
    }
    front->outer.groups = (int)(outer - front->outer.group);
    front->outer.size = front->panel.size - front->panel.inner;
    return MRCM_OK;
}

static void add_columns(const Condensed *child, const int *map, int first, int end, Front *front) {
    const ptrdiff_t n = child->size, inner = front->panel.inner;
    for (ptrdiff_t j = first; j < end; j++) {
        const bool in_panel = map[j] < inner;
        double *column = in_panel ? front->panel.full + (ptrdiff_t)map[j] * front->panel.size
                                  : front->outer.schur + (map[j] - inner) * front->outer.size;
        const double *from = child->schur + j * n;
        const ptrdiff_t skipped = in_panel ? 0 : inner;
        for (ptrdiff_t i = j; i < n; i++)
            column[map[i] - skipped] += from[i];
    }
}

static void add_child(const Condensed *child, const int *map, Front *front) {
    enum { COLUMNS_A_TASK = 256 };
    if (child->size <= 2 * COLUMNS_A_TASK) {
        add_columns(child, map, 0, child->size, front);
        return;
    }
#pragma omp taskloop grainsize(1)
    for (int first = 0; first < child->size; first += COLUMNS_A_TASK)
        add_columns(child, map, first, MIN(first + COLUMNS_A_TASK, child->size), front);
}

int front_breakdown(Context *context) {
    return FAIL(context, MRCM_ERROR, "the interface system is singular to round-off: the contrast is too high");
}

static size_t schur_bytes(const Front *front) {
    return sizeof(double) * front->outer.size * front->outer.size;
}

/* Numbers below single precision's range would be slow to load, and are as good as zero. */
static int store_in_single(Arena *arena, Front *front) {
    Panel *panel = &front->panel;
    panel->single = slot_fit(arena, &front->values, sizeof(float) * panel->size * panel->inner);
    for (size_t j = 0, size = panel->size; j < (size_t)panel->inner && panel->single; j++)
        for (size_t i = j * size + j; i < (j + 1) * size; i++) {
            const float rounded = (float)panel->full[i];
            panel->single[i] = fabsf(rounded) < FLT_MIN ? 0 : rounded;
        }
    return panel->single ? MRCM_OK : MRCM_ERROR_MEMORY;
}

static int eliminate(const Foundry *foundry, const Condensed *const child[2], Front *front) {
    if (!front->outer.schur || !front->panel.full)
        return MRCM_ERROR_MEMORY;
    for (int c = 0; c < 2; c++)
        add_child(child[c], front->map[c], front);
    if (!partial_cholesky(foundry->kernels, front->panel.inner, front->panel.size, front->panel.full,
                          front->outer.schur))
        return front_breakdown(foundry->arena->context);
    return foundry->single ? store_in_single(foundry->arena, front) : MRCM_OK;
}

int front_merge(Foundry *foundry, const Condensed *const child[2], bool lasting, Front *front) {
    const size_t bytes = sizeof(double) * front->panel.size * front->panel.inner;
    front->home = lasting ? NULL : &foundry->pool;
    front->outer.schur = lasting ? memory_take(foundry->arena->context, schur_bytes(front), 1)
                                 : pool_take(&foundry->pool, schur_bytes(front));
    front->panel.full =
        foundry->single ? pool_take(&foundry->pool, bytes) : slot_fit(foundry->arena, &front->values, bytes);
    const int status = eliminate(foundry, child, front);
    if (foundry->single) {
        pool_give(&foundry->pool, front->panel.full, bytes);
        front->panel.full = NULL;
    }
    return status;
}

void front_drop_schur(Front *front) {
    if (front->home)
        pool_give(front->home, front->outer.schur, schur_bytes(front));
    else
        memory_release(front->outer.schur);
    front->outer.schur = NULL;
}

int64_t front_place(Front *front, int64_t offset) {
    front->work = offset;
    front->outer.up = front->outer.down = offset + front->panel.inner;
    return offset + front->panel.size;
}

void front_collect(const Front *front, const Condensed *const child[2], double *interface) {
    double *w = memset(interface + front->work, 0, front->panel.size * sizeof *w);
    for (int c = 0; c < 2; c++)
        for (int u = 0; u < child[c]->size; u++)
            w[front->map[c][u]] += interface[child[c]->up + u];
}

void front_distribute(const Front *front, const Condensed *const child[2], double *interface) {
    for (int c = 0; c < 2; c++)
        for (int u = 0; u < child[c]->size; u++)
            interface[child[c]->down + u] = interface[front->work + front->map[c][u]];
}
