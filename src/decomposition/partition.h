/* The top of the tree: which box of leaves each rank owns. */
#ifndef MRCM_DECOMPOSITION_PARTITION_H
#define MRCM_DECOMPOSITION_PARTITION_H

#include "decomposition/tiling.h"

/* A subtree of ranks first .. first + ranks - 1. Its high child starts at rank `second`. A branch
 * with no children belongs to its first rank, and any others idle. */
typedef struct {
    Box leaves;
    int first, ranks, second, depth;
    int child[2]; /* places in the list, or 0 */
} Branch;

enum { DEEPEST_BRANCH = 64 };

/* The branches of all ranks, which every rank holds. */
typedef struct {
    int count, levels; /* branches, parents first; the depth of the deepest */
    Branch *branch;
} Partition;

/* The work in a box of leaves, at this rank's part of the model. */
typedef struct {
    Box leaves;
    double *work; /* whole numbers, so that their sums are exact */
} Workload;

/* The cells of the block in each leaf, where any of them is active. */
int workload_of(Arena *arena, const Model *model, const Tiling *tiling, Workload *workload);
/* Collective: bisects the leaves among `ranks`, by work. With no workload, all leaves weigh alike. */
int partition_create(Arena *arena, const Tiling *tiling, const Workload *workload, int ranks, Partition *partition);
/* Local: from a partition of blocks, the same one of the leaves in them. */
int partition_of_leaves(Arena *arena, const Partition *of_blocks, const Tiling *blocks, Partition *partition);
/* Fills `path` from the root down to the rank's own branch, and returns the depth of that. */
int partition_path(const Partition *partition, int rank, const Branch *path[DEEPEST_BRANCH]);
Box partition_leaves(const Partition *partition, int rank);
/* The rank that owns a leaf. */
int partition_owner(const Partition *partition, const int leaf[3]);

#endif
