/* A thread's scratch for leaves, and the steps that use its factorizer on one leaf. */
#ifndef MRCM_SOLVER_LEAF_WORKSPACE_H
#define MRCM_SOLVER_LEAF_WORKSPACE_H

#include "solver/leaf/ports.h"

/* One thread's scratch. */
typedef struct {
    Factorizer factorizer;
    Ports ports[MAX_LANES];
    double *batch_values, *batch_scratch; /* the matrices or the factors of all lanes, and two vectors */
    double *ghosts, *cells, *faces;       /* a batch's outer faces, its cells, and all its faces */
    double *lane_factors;                 /* the factor of each lane, before packing */
    double *dense;                        /* grows with the ports */
    Factors spare;                        /* a batch's, when factors are not kept */
    void *spare_storage;
    Lookahead ahead; /* what the pass will want after this batch */
    double leaf_seconds;
} Workspace;

/* Release it even if this fails. `spare_bytes` are for a batch's factors, where those are not kept. */
int workspace_create(Arena *arena, const Layout *layout, bool across_lanes, size_t spare_bytes, Workspace *work);
void workspace_release(Workspace *work);
/* Gives batch_values each leaf's matrix: its inner faces, and the diagonal of its lane's ports, all made heavier by the
 * share `shift`. */
void workspace_assemble(const Layout *layout, const Batch *batch, double shift, Workspace *work);
/* Copies out the first `count` of one lane's batch_values. */
void workspace_take_lane(const Layout *layout, const Workspace *work, size_t lane, size_t count, double *values);
/* Has CHOLMOD factor one of those matrices, and copies a simplicial factor out to `values`. */
int workspace_factor(const Layout *layout, const Leaf *leaf, Workspace *work, double *values, double *weakest);
/* Assembles in the same way, and factors all lanes at once, into batch_values. */
void workspace_factor_batch(const Layout *layout, const Batch *batch, double shift, Workspace *work,
                            double weakest[MAX_LANES]);
/* x = A^-1 x with a leaf's fresh factor; x has a right-hand side in each lane. */
void workspace_solve(const Layout *layout, const Shape *shape, const double *values, Workspace *work, double *x);

#endif
