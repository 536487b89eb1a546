/* The paper's local problems: each leaf's matrix with its Robin terms, factored a batch at a time. */
#ifndef MRCM_SOLVER_LEAF_LOCAL_H
#define MRCM_SOLVER_LEAF_LOCAL_H

#include "solver/leaf/mmbf.h"

/* What the local problems are made from, and how their factors are stored. */
typedef struct {
    Arena *arena;
    PortSource source;
    const Kernels *kernels; /* for the ports' dense algebra */
    double shift;           /* the share added to each leaf's diagonal after a breakdown */
    bool single;            /* factors may be stored in single precision */
    bool across_lanes;      /* our own kernel factors a whole batch, in place of CHOLMOD */
    bool keeps_factors;     /* or else a batch is factored again for each solve */
    bool keeps_robin;       /* for the fluxes at the ports */
} LocalProblems;

static inline Condenser local_condenser(const LocalProblems *local) {
    return (Condenser){local->arena, local->source.layout, local->kernels, local->source.space->adaptive,
                       local->single ? SINGLE : FULL};
}

/* The storage that factors_carve lays out for a batch of this shape. */
size_t factors_bytes(const LocalProblems *local, const Shape *shape);
void factors_carve(const LocalProblems *local, const Shape *shape, void *storage, Factors *factors);

/* Factors a batch's stale leaves, and finds their MMBFs and S. A failure is recorded in the context. */
void local_condense(const LocalProblems *local, Batch *batch, Workspace *work);
/* The batch's factors, made again in the workspace if they were not kept; NULL after a failure. */
const Factors *local_factors(const LocalProblems *local, Batch *batch, Workspace *work);

#endif
