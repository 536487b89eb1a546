/* Passes over the batches of one colour, for several right-hand sides at once. A thread always gets
 * the same batches, so it is the first to touch their memory. */
#ifndef MRCM_SOLVER_SWEEP_H
#define MRCM_SOLVER_SWEEP_H

#include "solver/hierarchy.h"

/* X ends up as the preconditioned residual. T is scratch: the leaves' right-hand side, or A D. */
typedef enum { P, R, D, X, T, VECTORS, NO_HALO = VECTORS } VectorName;

/* The vectors of one right-hand side. */
typedef struct {
    double *vector[VECTORS];
    double *interface;
    double *partial;      /* a sum for each batch */
    double (*largest)[2]; /* for each batch: the largest change of the last step, and the largest pressure */
    double factor;        /* a scalar for the pass at hand */
} Column;

typedef struct {
    int count;
    Column *column[MOST_COLUMNS];
} Columns;

typedef struct {
    Hierarchy *hierarchy;
    Batch *batch;
    Workspace *work;
    Column *column;
    double *part[VECTORS]; /* the batch's entries of the column's vectors */
    size_t length;
    const Kernels *kernels;
    Ghosts ghosts; /* of the pass's halo vector */
    double *sum;   /* the batch's partial sum */
    void *data;
} Visit;

typedef void Visitor(Visit *visit);

enum { USES_STENCIL = 1 << VECTORS, USES_PIVOTS = 2 << VECTORS };

typedef struct {
    const char *name;
    int colour;
    VectorName halo;
    Visitor *visitor;
    unsigned uses; /* in a pass with leaf solves, what they should fetch ahead: bit v for vector v, or USES_ */
} Pass;

/* Collective among neighbours if the pass has a halo, which travels while the inner batches are done. */
void sweep(Hierarchy *hierarchy, Pass pass, const Columns *columns, void *data);
/* Red and then black, with no halo. `column` may be NULL. */
void sweep_all(Hierarchy *hierarchy, const char *name, Visitor *visitor, Column *column, void *data);
/* This rank's sum of the partial sums, in the order of the batches. */
double column_sum(const Hierarchy *hierarchy, const Column *column);
/* The doubles that hold any one vector. */
size_t vector_room(const Hierarchy *hierarchy);
/* Places the vectors from `first` on in `storage`, or in the arena where that has NULL, and makes the
 * rest of a column. */
int column_create(Arena *arena, const Hierarchy *hierarchy, VectorName first, double *const storage[VECTORS],
                  Column *column);

/* The wells' entries, which every rank holds. */
static inline double *column_wells(const Hierarchy *hierarchy, const Column *column, VectorName name) {
    return column->vector[name] + hierarchy->layout.length;
}

static inline Columns just(Column *column) {
    return (Columns){1, {column}};
}

#endif
