#include "solver/merge/top.h"

#include "base/timeline.h"
#include "solver/merge/cholesky.h"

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

#define CHILDREN(merge) ((const Condensed *const[]){&(merge)->child[0], &(merge)->child[1]})

/* One level's merge, as this rank takes part in it. */
typedef struct {
    Top *top;
    TopMerge *merge;
    double share_above;
    bool child_is_shared;
    Arena scratch;
} Level;

/* Tells the branch both children's sizes, and where their S lies. */
static int announce_children(Level *level) {
    TopMerge *merge = level->merge;
    const TopMerge *below = merge_below(level->top, merge);
    const RankGrid own = below && below->shared ? below->site.grid : (RankGrid){.rows = 1, .columns = 1, .block = 1};
    const Condensed *child = own_child(level->top, merge);
    for (int side = 0; side < 2; side++) {
        Summary summary = {child->groups, child->size, below && below->shared, own.rows, own.columns, own.block};
        MPI_Bcast(&summary, sizeof summary, MPI_BYTE, leader_of(merge, side) - merge->branch->first, merge->comm);
        merge->child[side] = (Condensed){.groups = summary.groups, .size = summary.size};
        merge->site.child_grid[side] = (RankGrid){leader_of(merge, side), summary.rows, summary.columns, summary.block};
        level->child_is_shared |= summary.shared;
    }
    merge->child[my_side(level->top, merge)].schur = child->schur;
    for (int side = 0; side < 2; side++)
        TAKE(&level->top->arena, merge->child[side].group, merge->child[side].groups);
    return MRCM_OK;
}

static int plan(Level *level) {
    Top *top = level->top;
    TopMerge *merge = level->merge;
    for (int side = 0; side < 2; side++) {
        const size_t bytes = merge->child[side].groups * sizeof(Group);
        if (top->arena.context->rank == leader_of(merge, side) && bytes > 0)
            memcpy(merge->child[side].group, own_child(top, merge)->group, bytes);
        MPI_Bcast(merge->child[side].group, (int)bytes, MPI_BYTE, leader_of(merge, side) - merge->branch->first,
                  merge->comm);
    }
    return front_plan(&top->arena, CHILDREN(merge), merge->branch->depth, &merge->front);
}

static size_t schur_entries(const Condensed *child) {
    return (size_t)child->size * child->size;
}

static int reserve(Level *level) {
    TopMerge *merge = level->merge;
    const Branch *branch = merge->branch;
    const Panel *panel = &merge->front.panel;
    merge->shared = level->child_is_shared ||
                    (panel->inner > 0 && partial_cholesky_flops(panel->inner, panel->size) >= level->share_above);
    if (MRCM_WITH_SCALAPACK && merge->shared) {
        merge->site.arena = &level->top->arena;
        merge->site.scratch = &level->scratch;
        rank_grid_open(merge->comm, branch->first, branch->ranks, panel->size, &merge->site.grid);
        return front_reserve(&SHARED_SITE, &merge->site, CHILDREN(merge), &merge->front);
    }
    if (level->scratch.context->rank != branch->first)
        return MRCM_OK;
    TAKE(&level->scratch, merge->child[1].schur, schur_entries(&merge->child[1]));
    return front_reserve(&LOCAL_SITE, &level->top->site, CHILDREN(merge), &merge->front);
}

/* Moves something of the second child's between its first rank and the branch's. */
static void pass_second_child(Context *context, const TopMerge *merge, bool up, double *values, size_t count) {
    const int from = leader_of(merge, up), to = leader_of(merge, !up);
    if (context->rank == from)
        comm_send(context, to, values, count * sizeof *values);
    if (context->rank == to)
        comm_receive(context, from, values, count * sizeof *values);
}

/* A shared front calls MPI, which tasks must not. */
static int eliminate(Level *level) {
    Context *context = level->scratch.context;
    TopMerge *merge = level->merge;
    const double start = wall_time();
    if (merge->shared)
        front_eliminate(CHILDREN(merge), &merge->front);
    else
        pass_second_child(context, merge, true, merge->child[1].schur, schur_entries(&merge->child[1]));
    if (merge->front.site == &LOCAL_SITE) {
#pragma omp parallel num_threads(context->threads)
#pragma omp single
        front_eliminate(CHILDREN(merge), &merge->front);
    }
    pool_release(&level->top->site.pool);
    timeline_add(context, merge->shared ? "shared merge" : "top merge", start, 0);
    if (merge_below(level->top, merge))
        front_drop_schur(&merge[1].front);
    return context->status;
}

/* All ranks go through a level's steps together, those with no merge there too, so that they can
 * agree on a failure before each exchange. */
static int merge_level(Level *level) {
    static int (*const STEPS[])(Level *) = {announce_children, plan, reserve, eliminate};
    Context *context = level->scratch.context;
    TopMerge *merge = level->merge;
    MPI_Comm none = MPI_COMM_NULL;
    MPI_Comm_split(context->comm, merge ? merge->branch->first : MPI_UNDEFINED, context->rank,
                   merge ? &merge->comm : &none);
    for (int step = 0; step < LENGTH(STEPS); step++)
        TRY(agree_on(context, merge ? STEPS[step](level) : MRCM_OK));
    return MRCM_OK;
}

int top_merge(const Tree *tree, int levels, const LocalSite *like, double share_above, const Condensed *subtree,
              Top *top) {
    Context *context = like->arena->context;
    top_release(top);
    *top = (Top){.arena = {.context = context},
                 .site = {&top->arena, {{.context = context}}, like->kernels, like->single},
                 .subtree = subtree};
    top->merge = arena_take(&top->arena, tree->height, sizeof *top->merge);
    TRY(agree_on(context, top->merge ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (; top->count < tree->height; top->count++)
        top->merge[top->count] =
            (TopMerge){.branch = tree->path[top->count], .comm = MPI_COMM_NULL, .front = {.lasting = true}};
    for (int depth = levels - 1; depth >= 0; depth--) {
        Level level = {top, depth < top->count ? &top->merge[depth] : NULL, share_above,
                       .scratch = {.context = context}};
        const int status = merge_level(&level);
        arena_release(&level.scratch);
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
        offset = front_place(&merge->front, CHILDREN(merge), offset + other->size);
    }
    return offset;
}

static void solve_merge(const Top *top, const TopMerge *merge, bool up, double *interface) {
    double *second = interface + merge->child[1].up;
    if (up)
        pass_second_child(top->arena.context, merge, true, second, merge->child[1].size);
    if (merge->front.site)
        (up ? front_up : front_down)(&merge->front, interface);
    if (!up)
        pass_second_child(top->arena.context, merge, false, second, merge->child[1].size);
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
        if (merge->front.site == &LOCAL_SITE)
            local_site_drop_columns(&top->site, &merge->front);
        if (MRCM_WITH_SCALAPACK && merge->shared && !finished)
            rank_grid_close(&merge->site.grid);
        if (merge->comm != MPI_COMM_NULL && !finished)
            MPI_Comm_free(&merge->comm);
    }
    top->count = 0;
    pool_release(&top->site.pool);
    arena_release(&top->arena);
}
