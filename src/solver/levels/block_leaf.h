/* A block as a leaf of the next level: its factor, and its steps up and down. The algebra is in block.h. */
#ifndef MRCM_SOLVER_LEVELS_BLOCK_LEAF_H
#define MRCM_SOLVER_LEVELS_BLOCK_LEAF_H

#include "solver/levels/block.h"
#include "solver/merge/local_site.h"

/* Factors the block, whose unknowns have these ports and Robin terms, and writes S_coarse, in full, to `coarse`.
 * MRCM_ERROR means a breakdown. */
int block_factor(LocalSite *site, double unit, const int *port, const double *robin, Block *block, double *coarse);
/* From f, at the start of the block's work, to its coarse h. */
void block_up(const Kernels *kernels, const Block *block);
/* From its coarse P to x, at the start of its work. */
void block_down(const Kernels *kernels, const Block *block);

#endif
