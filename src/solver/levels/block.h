/* A block: subdomains that are merged exactly, and become one leaf of the next level.
 *
 * Its matrix is its dense S. Each of its unknowns gets a Robin term r and belongs to a coarse patch. With A = S + r,
 * D = sum r and W = r / D over a patch, and G = W' A^-1 W, the leaf's algebra with no half transmissibility is
 *     S_coarse = G^-1 - D      h = G^-1 W' A^-1 f      x = A^-1 (f - W (h - G^-1 P)),
 * so that the patches' means W' x are the coarse P. A well is a patch of its own, and so stays whole. */
#ifndef MRCM_SOLVER_LEVELS_BLOCK_H
#define MRCM_SOLVER_LEVELS_BLOCK_H

#include "base/memory.h"
#include "decomposition/tiling.h"
#include "kernels/kernels.h"
#include "solver/leaf/condensed.h"

/* The unknowns that a block shares with one other, or a well that it shares with any number. */
typedef struct {
    int64_t key;  /* of their coarse patches */
    int well;     /* or -1 */
    int other[3]; /* the block, if it is no well */
    int first, count;
    int patches;
} Face;

/* Its unknowns are numbered face by face, in an order that both blocks at a face know. */
typedef struct {
    int at[3];
    int size, faces;
    Face *face;
    int *place;                 /* of each of its root's outer unknowns */
    float *ties;                /* S below the diagonal, over the level's unit, column by column */
    double *row_sum, *diagonal; /* of S */
    Reusable storage;
    /* As a leaf of the next level: */
    int64_t offset; /* in the level's vectors */
    int ports;
    Panel panel;     /* the factor of A, above W' L^-T */
    double *inverse; /* G^-1 */
    double *work;    /* a vector of the panel's size, and then the coarse h and P */
} Block;

/* Keeps the S of a block whose place is set. `blocks` cuts the subdomains that the keys of its groups name. */
int block_keep(Arena *arena, const Tiling *blocks, double unit, const Condensed *merged, Block *block);
/* y = S x */
void block_multiply(const Kernels *kernels, const Block *block, double unit, const double *x, double *y);

/* The entry of S, over the unit, in row i below column j. */
static inline float block_tie(const Block *block, ptrdiff_t i, ptrdiff_t j) {
    return block->ties[j * block->size - j * (j + 1) / 2 + i - j - 1];
}

static inline double *block_h(const Block *block) {
    return block->work + block->panel.size;
}

static inline double *block_p(const Block *block) {
    return block_h(block) + block->ports;
}

#endif
