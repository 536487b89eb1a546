/* One level: the unknowns between blocks. A vector has an entry for each unknown of each block, so that one that two
 * blocks share stands twice. */
#ifndef MRCM_SOLVER_LEVELS_LEVEL_H
#define MRCM_SOLVER_LEVELS_LEVEL_H

#include "base/courier.h"
#include "decomposition/partition.h"
#include "solver/levels/block.h"

/* A rank's blocks, and the sums across their faces. */
typedef struct {
    Context *context;
    const Kernels *kernels;
    Tiling blocks;              /* of the subdomains below */
    const Partition *partition; /* of the blocks */
    Box own;                    /* blocks */
    double unit;                /* of their ties */
    int wells;
    Block *block;
    /* Made by level_connect. */
    int64_t length;
    double *share;        /* of each block in each of its unknowns: its S_aa over the sum of all */
    double *sum, *theirs; /* the vector that level_sum works on, and what comes in for it */
    double *well_sums;
    Courier across;
} Level;

#define FOR_BLOCKS(each, level)                                                                                        \
    for (Block *each = (level)->block; each < (level)->block + box_size((level)->own); each++)
#define FOR_FACES(each, block) for (Face *each = (block)->face; each < (block)->face + (block)->faces; each++)

/* Collective, once the blocks have their S. */
int level_connect(Arena *arena, Level *level);
/* Collective: each entry of level->sum becomes the sum over all blocks that share its unknown. */
void level_sum(const Level *level);
/* Adds the two parcels of a face that is no well: `mine` goes to the other block, whose own comes to `theirs`. */
void level_add_swap(const Level *level, const Block *block, const Face *face, void *mine, void *theirs, size_t bytes,
                    Courier *courier);
/* The count of the own blocks' faces. */
size_t level_faces(const Level *level);

#endif
