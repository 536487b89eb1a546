/* The recursion: merges up the tree, h carried up and P down. Inside a rank these are OpenMP tasks. */
#ifndef MRCM_SOLVER_MERGE_RECURSION_H
#define MRCM_SOLVER_MERGE_RECURSION_H

#include "solver/leaf/layout.h"
#include "solver/merge/top.h"

/* One task: the nodes first .. last, which are a small subtree or one larger merge. */
typedef struct MergeTask {
    int first, last;
    struct MergeTask *child[2], *parent; /* each points at the task itself where there is none */
    int batches, *batch;                 /* those that hold its leaves */
    int root;                            /* its place among the tree's roots, if it ends in one */
    bool stale;
} MergeTask;

/* Tasks that cover a tree, children first. */
typedef struct {
    int count;
    MergeTask *item;
} MergeTasks;

/* Finds the S of a batch's stale leaves. */
typedef void BatchTask(void *data, Batch *batch);
/* Takes what it needs of a block's S, which is then dropped. A failure is recorded in the context. */
typedef void RootTask(void *data, int root, const Condensed *block);

/* The merges of one rank's tree, and those above it. */
typedef struct {
    Arena *arena;
    const Tree *tree;
    Layout *layout;       /* holds the leaves of the finest level, */
    Condensed *subdomain; /* or else this does, over the tree's box */
    LocalSite site;
    Front *front;              /* of each node */
    MergeTasks merges, solves; /* a solve does little at each node, so its tasks are larger */
    Top top;                   /* none above blocks */
    RootTask *keep_block;
    void *block_data;
    bool keeps_schur; /* each task's S outlives its parent's merge, for later updates */
    bool has_schur;
    int64_t length; /* of an interface vector */
    double seconds; /* in merges and their solves, as wall time */
} Recursion;

/* One of `layout` and `subdomain` is NULL. For a tree of blocks, the caller then sets keep_block. */
int recursion_create(Arena *arena, const Tree *tree, Layout *layout, Condensed *subdomain, const Kernels *kernels,
                     bool single, Recursion *recursion);
void recursion_release(Recursion *recursion);

/* Collective: runs `condense` on the stale batches, and merges whatever lies above them. */
int recursion_merge(Recursion *recursion, int levels, double share_above, BatchTask *condense, void *data);
/* This rank's share of the flops of all merges. */
double recursion_flops(const Recursion *recursion);
/* From every leaf's h to that of the rank's roots, in each of `count` interface vectors. */
void recursion_up(const Recursion *recursion, int count, double *const *interface);
/* From the roots' P to every leaf's. */
void recursion_down(const Recursion *recursion, int count, double *const *interface);

static inline const Condensed *recursion_root(const Recursion *recursion, int root) {
    return &recursion->front[recursion->tree->root[root]].outer;
}

#endif
