/* A pass: one step of an algorithm, on every batch of one colour. */
#ifndef MRCM_SOLVER_SWEEP_PASS_H
#define MRCM_SOLVER_SWEEP_PASS_H

#include "solver/leaf/workspace.h"
#include "solver/sweep/vectors.h"

/* What a pass's function gets: one batch, and one right-hand side's entries in it. */
typedef struct {
    const Layout *layout;
    Batch *batch;
    Workspace *work;
    VectorSet *set;
    int index;           /* of that among the pass's sets */
    Precision precision; /* of the kernels and the ghosts */
    const PassKernels *kernels;
    Stencil stencil;
    Ghosts ghosts;        /* of the pass's halo vector */
    void *part[VECTORS];  /* the batch's entries of the set's vectors */
    size_t length, bytes; /* of a part in this precision */
    BatchSums *sums;
    void *data;
} Visit;

/* A pass's function. */
typedef void Visitor(Visit *visit);

/* What a pass reads. With USES_EXACT_STENCIL, a visit's stencil has full precision in any case. */
enum {
    USES_SOLUTION = 1 << SOLUTION,
    USES_RESIDUAL = 1 << RESIDUAL,
    USES_DIRECTION = 1 << DIRECTION,
    USES_CORRECTION = 1 << CORRECTION,
    USES_SCRATCH = 1 << SCRATCH,
    USES_STENCIL = 1 << VECTORS,
    USES_EXACT_STENCIL = 2 << VECTORS,
    USES_PIVOTS = 4 << VECTORS,
    USES_FACTORS = 8 << VECTORS,
    USES_PORTS = 16 << VECTORS,
    USES_LEAVES = USES_FACTORS | USES_PORTS
};

/* Its name is for the timeline. */
typedef struct {
    const char *name;
    int colour;
    VectorName halo; /* a pass runs in this vector's precision, or else in the set's */
    Visitor *visitor;
    unsigned uses;               /* what to fetch ahead */
    void *const *inverse_pivots; /* the smoother's, by precision, or NULL */
} Pass;

#endif
