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
    bool stale;
} MergeTask;

/* The merges of one rank's subtree, and those above it. */
typedef struct {
    Arena *arena;
    const Tree *tree;
    Layout *layout;
    LocalSite site;
    Front *front; /* of each node */
    int tasks;
    MergeTask *task; /* children first */
    Top top;
    bool keeps_schur; /* each task's S outlives its parent's merge, for later updates */
    bool has_schur;
    int64_t length; /* of an interface vector */
    double seconds; /* in merges and their solves, as wall time */
} Recursion;

int recursion_create(Arena *arena, const Tree *tree, Layout *layout, const Kernels *kernels, bool single,
                     Recursion *recursion);
void recursion_release(Recursion *recursion);

/* Finds the S of a batch's stale leaves. */
typedef void BatchTask(void *data, Batch *batch);
/* Collective: runs `condense` on the stale batches, and merges whatever lies above them. */
int recursion_merge(Recursion *recursion, int levels, double share_above, BatchTask *condense, void *data);
/* Collective: from every leaf's h to its P, in each of `count` interface vectors. */
void recursion_solve(Recursion *recursion, int count, double *const *interface);

#endif
