#include "solver/merge/top.h"

#include "base/comm.h"
#include "base/timeline.h"

#include <string.h>

/* What the first rank of each child tells the branch. */
typedef struct {
    int groups, size, shared, rows, columns, block;
} Summary;

static int my_side(const Top *top, const TopMerge *merge) {
    return top->arena.context->rank >= merge->branch->second;
}

static int leader_of(const TopMerge *merge, int side) {
    return side ? merge->branch->second : merge->branch->first;
}

static const TopMerge *merge_below(const Top *top, const TopMerge *merge) {
    return merge + 1 < top->merge + top->count ? merge + 1 : NULL;
}

static const Condensed *own_child(const Top *top, const TopMerge *merge) {
    return merge_below(top, merge) ? &merge[1].front.outer : top->subtree;
}

/* Tells the branch both children's sizes, and where their S lies. */
static int announce_children(Top *top, TopMerge *merge, Spread where[2], bool *child_is_shared) {
    const TopMerge *below = merge_below(top, merge);
    const Spread own = below && below->shared ? below->spread : (Spread){.rows = 1, .columns = 1, .block = 1};
    const Condensed *child = own_child(top, merge);
    for (int side = 0; side < 2; side++) {
        Summary summary = {child->groups, child->size, below && below->shared, own.rows, own.columns, own.block};
        MPI_Bcast(&summary, sizeof summary, MPI_BYTE, leader_of(merge, side) - merge->branch->first, merge->comm);
        merge->child[side] = (Condensed){.groups = summary.groups, .size = summary.size};
        where[side] = (Spread){
            .first = leader_of(merge, side), .rows = summary.rows, .columns = summary.columns, .block = summary.block};
        *child_is_shared |= summary.shared;
    }
    merge->child[my_side(top, merge)].schur = child->schur;
    for (int side = 0; side < 2; side++)
        TAKE(&top->arena, merge->child[side].group, merge->child[side].groups);
    return MRCM_OK;
}

static int plan_merge(Top *top, TopMerge *merge) {
    for (int side = 0; side < 2; side++) {
        const size_t bytes = merge->child[side].groups * sizeof(Group);
        if (top->arena.context->rank == leader_of(merge, side) && bytes > 0)
            memcpy(merge->child[side].group, own_child(top, merge)->group, bytes);
        MPI_Bcast(merge->child[side].group, (int)bytes, MPI_BYTE, leader_of(merge, side) - merge->branch->first,
                  merge->comm);
    }
    return front_plan(&top->arena, (const Condensed *[]){&merge->child[0], &merge->child[1]}, merge->branch->depth,
                      &merge->front);
}

static size_t schur_entries(const Condensed *child) {
    return (size_t)child->size * child->size;
}

static int reserve_second_child(Arena *scratch, TopMerge *merge) {
    if (scratch->context->rank == merge->branch->first)
        TAKE(scratch, merge->child[1].schur, schur_entries(&merge->child[1]));
    return MRCM_OK;
}

static void merge_on_one_rank(Top *top, TopMerge *merge) {
    Context *context = top->arena.context;
    const size_t bytes = schur_entries(&merge->child[1]) * sizeof(double);
    if (context->rank == merge->branch->second)
        comm_send(context, merge->branch->first, merge->child[1].schur, bytes);
    if (context->rank != merge->branch->first)
        return;
    comm_receive(context, merge->branch->second, merge->child[1].schur, bytes);
#pragma omp parallel num_threads(context->threads)
#pragma omp single
    front_merge(&top->foundry, (const Condensed *[]){&merge->child[0], &merge->child[1]}, true, &merge->front);
    pool_release(&top->foundry.pool);
}

/* All ranks go through a level's steps together, those with no merge there too, so that they can
 * agree on a failure before each exchange. */
static int merge_level(Top *top, TopMerge *merge, double share_above, Arena *scratch) {
    Context *context = top->arena.context;
    Spread where[2];
    Assembly assembly;
    bool child_is_shared = false;
    MPI_Comm comm = MPI_COMM_NULL;
    MPI_Comm_split(context->comm, merge ? merge->branch->first : MPI_UNDEFINED, context->rank, &comm);
    if (merge)
        merge->comm = comm;
    TRY(agree_on(context, merge ? announce_children(top, merge, where, &child_is_shared) : MRCM_OK));
    TRY(agree_on(context, merge ? plan_merge(top, merge) : MRCM_OK));
    if (!merge) {
        TRY(agree(context));
        return agree(context);
    }
    merge->shared = top_shares(merge->front.panel.inner, merge->front.panel.size, share_above, child_is_shared);
    if (merge->shared)
        spread_open(comm, merge->branch->first, merge->branch->ranks, merge->front.panel.size, &merge->spread);
    TRY(agree_on(context, merge->shared ? shared_front_prepare(&top->arena, scratch, merge->child, where,
                                                               &merge->spread, &merge->front, &assembly)
                                        : reserve_second_child(scratch, merge)));
    const double start = wall_time();
    if (merge->shared)
        shared_front_merge(context, &assembly);
    else
        merge_on_one_rank(top, merge);
    timeline_add(context, merge->shared ? "shared merge" : "top merge", start, 0);
    if (merge_below(top, merge))
        front_drop_schur(&merge[1].front);
    return agree(context);
}

int top_merge(Context *context, const Tree *tree, int levels, const Foundry *like, double share_above,
              const Condensed *subtree, Top *top) {
    top_release(top);
    *top = (Top){.arena = {.context = context},
                 .foundry = {&top->arena, {{.context = context}}, like->kernels, like->single},
                 .subtree = subtree};
    top->merge = arena_take(&top->arena, tree->height, sizeof *top->merge);
    TRY(agree_on(context, top->merge ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (; top->count < tree->height; top->count++)
        top->merge[top->count] = (TopMerge){.branch = tree->path[top->count], .comm = MPI_COMM_NULL};
    for (int depth = levels - 1; depth >= 0; depth--) {
        Arena scratch = {.context = context};
        const int status = merge_level(top, depth < top->count ? &top->merge[depth] : NULL, share_above, &scratch);
        arena_release(&scratch);
        TRY(status);
    }
    return MRCM_OK;
}

int64_t top_place(Top *top, int64_t offset) {
    for (int depth = top->count - 1; depth >= 0; depth--) {
        TopMerge *merge = &top->merge[depth];
        Condensed *own = &merge->child[my_side(top, merge)], *other = &merge->child[!my_side(top, merge)];
        own->up = own->down = own_child(top, merge)->up;
        other->up = other->down = offset;
        offset = front_place(&merge->front, offset + other->size);
    }
    return offset;
}

/* Moves the second child's vectors between its first rank and the branch's, in one direction. */
static void pass_second_child(const Top *top, const TopMerge *merge, bool upwards, double *interface) {
    Context *context = top->arena.context;
    const int from = leader_of(merge, upwards), to = leader_of(merge, !upwards);
    const size_t bytes = merge->child[1].size * sizeof(double);
    if (context->rank == from)
        comm_send(context, to, interface + merge->child[1].up, bytes);
    if (context->rank == to)
        comm_receive(context, from, interface + merge->child[1].up, bytes);
}

static void solve_merge(const Top *top, const TopMerge *merge, bool upwards, double *interface) {
    const Front *front = &merge->front;
    const Condensed *const child[2] = {&merge->child[0], &merge->child[1]};
    const bool leads = top->arena.context->rank == merge->branch->first;
    if (upwards)
        pass_second_child(top, merge, true, interface);
    if (upwards && leads)
        front_collect(front, child, interface);
    if (merge->shared)
        shared_front_solve(&merge->spread, front, upwards, interface + front->work);
    else if (leads)
        (upwards ? top->foundry.kernels->front_forward : top->foundry.kernels->front_backward)(&front->panel,
                                                                                               interface + front->work);
    if (!upwards && leads)
        front_distribute(front, child, interface);
    if (!upwards)
        pass_second_child(top, merge, false, interface);
}

void top_solve(const Top *top, int count, double *const *interface) {
    for (int depth = top->count - 1; depth >= 0; depth--)
        for (int c = 0; c < count; c++)
            solve_merge(top, &top->merge[depth], true, interface[c]);
    for (int depth = 0; depth < top->count; depth++)
        for (int c = 0; c < count; c++)
            solve_merge(top, &top->merge[depth], false, interface[c]);
}

void top_release(Top *top) {
    int finished = 0;
    if (top->count > 0)
        MPI_Finalized(&finished);
    for (int depth = top->count - 1; depth >= 0; depth--) {
        TopMerge *merge = &top->merge[depth];
        front_drop_schur(&merge->front);
        if (merge->shared && !finished)
            spread_close(&merge->spread);
        if (merge->comm != MPI_COMM_NULL && !finished)
            MPI_Comm_free(&merge->comm);
    }
    top->count = 0;
    arena_release(&top->arena);
}
