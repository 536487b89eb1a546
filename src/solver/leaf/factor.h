/* One thread's use of CHOLMOD: it factors leaf after leaf into the same storage. */
#ifndef MRCM_SOLVER_LEAF_FACTOR_H
#define MRCM_SOLVER_LEAF_FACTOR_H

#include "solver/leaf/shape.h"

/* CHOLMOD's state, a factor for each shape, and the buffers of a leaf's matrix. */
typedef struct {
    Context *context;
    cholmod_common common;
    cholmod_factor *factor[SHAPES];
    double *matrix, *previous; /* values in a shape's pattern: those to factor, and the last factored */
    const Shape *previous_shape;
    double *permuted;
    cholmod_dense *solution, *work[2];
} Factorizer;

/* The status of the last call to CHOLMOD as one of ours. Its warnings are left to the caller. */
int cholmod_outcome(Context *context, const cholmod_common *common);
/* Records that the leaf that starts at the cell `corner` has no factor. */
int leaf_breakdown(Context *context, const int corner[3]);

/* `cells` bounds the shapes. Release it even if this fails. */
int factorizer_create(Arena *arena, int cells, Factorizer *factorizer);
void factorizer_release(Factorizer *factorizer);
/* Factors `matrix`, unless it repeats the last one. MRCM_ERROR means a breakdown in the leaf that
 * starts at the cell `corner`. `*weakest` is the least ratio of a pivot to its diagonal entry. */
int factorizer_run(Factorizer *factorizer, const Shape *shape, const int corner[3], double *weakest);
/* Copies out the simplicial factor, laid out for the shared solve kernel. */
void factorizer_export(const Factorizer *factorizer, const Shape *shape, double *values);
/* Hands over the supernodal factor. */
cholmod_factor *factorizer_detach(Factorizer *factorizer, const Shape *shape);
/* x = A^-1 x with a supernodal factor. A failure is recorded in the context. */
void factorizer_solve(Factorizer *factorizer, const Shape *shape, cholmod_factor *factor, double *x);

#endif
