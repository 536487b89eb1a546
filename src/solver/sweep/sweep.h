/* Passes over the batches of one colour, for several right-hand sides at once. A thread always gets
 * the same batches, so it is the first to touch their memory. */
#ifndef MRCM_SOLVER_SWEEP_SWEEP_H
#define MRCM_SOLVER_SWEEP_SWEEP_H

#include "solver/setup/setup.h"

/* The pressure, the residual and the direction. X ends up as the preconditioned residual, and T is scratch. */
typedef enum { P, R, D, X, T, VECTORS, NO_HALO = VECTORS } VectorName;

/* What a pass finds for one batch. */
typedef struct {
    double sum[2];
    double largest[2]; /* change of the last step, and pressure */
} Partial;

/* The vectors of one right-hand side. */
typedef struct {
    Precision precision; /* of D, X and T */
    void *vector[VECTORS];
    double *wells[VECTORS]; /* the rest of each vector, which every rank holds */
    double *interface;
    Partial *partial;
    double scale;  /* the preconditioner works on R times this, to stay in range */
    double factor; /* a scalar for the pass at hand */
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
    Precision precision; /* of the kernels and the ghosts */
    const PassKernels *kernels;
    Stencil stencil;
    Ghosts ghosts;        /* of the pass's halo vector */
    void *part[VECTORS];  /* the batch's entries of the column's vectors */
    size_t length, bytes; /* of a part in this precision */
    Partial *partial;
    void *data;
} Visit;

typedef void Visitor(Visit *visit);

/* Bit v stands for vector v. With USES_EXACT_STENCIL, a visit's stencil has full precision in any case. */
enum {
    USES_STENCIL = 1 << VECTORS,
    USES_EXACT_STENCIL = 2 << VECTORS,
    USES_PIVOTS = 4 << VECTORS,
    USES_FACTORS = 8 << VECTORS,
    USES_PORTS = 16 << VECTORS,
    USES_LEAVES = USES_FACTORS | USES_PORTS
};

typedef struct {
    const char *name;
    int colour;
    VectorName halo; /* a pass runs in this vector's precision, or else in the column's */
    Visitor *visitor;
    unsigned uses; /* what to fetch ahead */
} Pass;

/* Collective among neighbours if the pass has a halo, which travels while the inner batches are done. */
void sweep(Hierarchy *hierarchy, Pass pass, const Columns *columns, void *data);
/* Red and then black, with no halo. `column` may be NULL. */
void sweep_all(Hierarchy *hierarchy, const char *name, Visitor *visitor, Column *column, void *data);
/* This rank's total of one of the partial sums, in the order of the batches. */
double column_sum(const Hierarchy *hierarchy, const Column *column, int which);
/* The doubles that column_place needs for any one vector. */
size_t vector_room(const Hierarchy *hierarchy);
void column_place(Column *column, VectorName name, void *storage);
/* A column in full precision, with the vectors from `first` on in the arena. */
int column_create(Arena *arena, const Hierarchy *hierarchy, VectorName first, Column *column);

static inline Precision column_precision(const Column *column, VectorName name) {
    return column && name > R ? column->precision : FULL;
}

static inline Columns just(Column *column) {
    return (Columns){1, {column}};
}

#endif
