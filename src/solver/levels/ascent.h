/* From a level's blocks to the leaves of the next tree. If that tree has blocks again, they lie on fewer ranks, and
 * each leaf moves to the rank of its new block. */
#ifndef MRCM_SOLVER_LEVELS_ASCENT_H
#define MRCM_SOLVER_LEVELS_ASCENT_H

#include "solver/levels/coarse_patches.h"
#include "solver/merge/recursion.h"

/* The next tree, and the ways there and back. */
typedef struct {
    const Partition *partition;     /* of its leaves, which are the level's blocks */
    Partition of_blocks, of_leaves; /* where it has blocks of its own */
    Tree tree;
    Condensed *leaf;
    Recursion recursion;
    double *interface;
    Courier up, down; /* of h and of P */
} Ascent;

/* Collective: the next tree's shape. `blocks` is NULL if it is merged exactly. */
int ascent_plan(Arena *arena, const Level *level, const Tiling *blocks, Ascent *ascent);
/* Collective: factors the blocks, and gives the next tree its leaves. `well_blocks` has the box around each well. */
int ascent_send_blocks(LocalSite *site, const Level *level, const CoarsePatches *patches, const Box *well_blocks,
                       Ascent *ascent);
/* Local: the interface vector and the couriers, once the next tree is merged. */
int ascent_connect(Arena *arena, const Level *level, Ascent *ascent);

#endif
