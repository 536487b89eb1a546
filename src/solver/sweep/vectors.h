/* The vectors of one right-hand side. Each has an entry for every cell of every batch, and a few far pressures. */
#ifndef MRCM_SOLVER_SWEEP_VECTORS_H
#define MRCM_SOLVER_SWEEP_VECTORS_H

#include "solver/krylov/cg.h"
#include "solver/leaf/layout.h"

/* x, r, d and z of conjugate gradients, and one more. The first two are always in full precision. */
typedef enum { SOLUTION, RESIDUAL, DIRECTION, CORRECTION, SCRATCH, VECTORS, NO_HALO = VECTORS } VectorName;

/* What a pass finds for one batch. */
typedef struct {
    double sum[2];
    double largest[2]; /* change of the last step, and pressure */
} BatchSums;

/* One right-hand side's vectors. */
typedef struct {
    Precision precision; /* of the direction, the correction and the scratch */
    void *vector[VECTORS];
    double *far[VECTORS]; /* see LeafTerm. The wells' are entries of the vector, which every rank holds */
    double *crossed;      /* C d, for a full tensor's cross terms C; or NULL */
    double *interface;    /* h and P of every leaf and merge */
    BatchSums *sums;
    double scale; /* the preconditioner works on r times this, to stay in range */
} VectorSet;

/* Those of the right-hand sides that share a pass. */
typedef struct {
    int count;
    VectorSet *set[MOST_SYSTEMS];
} VectorSets;

/* The doubles that vectors_place needs for any one vector. */
size_t vector_room(const Layout *layout);
void vectors_place(VectorSet *set, VectorName name, void *storage);
/* A set in full precision, with the vectors from `first` on in the arena. */
int vectors_create(Arena *arena, const Layout *layout, int64_t interface_length, VectorName first, VectorSet *set);
/* The sets of some iterations. */
VectorSets vectors_of(int count, Cg *const *cg);
/* This rank's total of one of the batches' sums, in their order. */
double vectors_sum(const Layout *layout, const VectorSet *set, int which);

static inline Precision vector_precision(const VectorSet *set, VectorName name) {
    return set && name > RESIDUAL ? set->precision : FULL;
}

static inline double *vector_wells(const VectorSet *set, VectorName name) {
    return set->far[name] + FAR_WELLS;
}

static inline VectorSets just(VectorSet *set) {
    return (VectorSets){1, {set}};
}

#endif
