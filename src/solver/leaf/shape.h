/* What all leaves of one size share: face numbering, the elimination order and CHOLMOD's analysis. */
#ifndef MRCM_SOLVER_LEAF_SHAPE_H
#define MRCM_SOLVER_LEAF_SHAPE_H

#include "base/memory.h"
#include "kernels/kernels.h"

#include <cholmod.h>

/* Leaves differ by at most one cell along each axis. */
enum { SHAPES = 8 };

typedef struct {
    int cell[2], axis;
    int t;    /* its place among the transmissibilities */
    int slot; /* and among the matrix's values */
} InnerFace;

/* A flat axis is one cell thick with no flow along it. Its faces are not stored. */
typedef struct {
    int index, n[3], cells;
    int t_start[4];    /* the transmissibilities normal to each axis, outer faces included */
    int side_start[7]; /* the outer faces, side by side */
    int *side_cell, *side_t;
    int inner_faces;
    InnerFace *inner;
    int *column;           /* of each cell in the matrix, which is stored in elimination order */
    cholmod_sparse matrix; /* the pattern of its upper triangle; a column ends with its diagonal */
    cholmod_factor *analysis;
    bool supernodal;
    double entries, flops; /* of L, below the diagonal */
    Pattern pattern;       /* simplicial shapes only, as is the next */
    const int *pivot;      /* of each column, among a factor's values */
} Shape;

int shape_create(Arena *arena, cholmod_common *common, const int n[3], const bool flat[3], bool supernodal,
                 Shape *shape);
void shape_release(cholmod_common *common, Shape *shape);
/* A fill-reducing order of the cells. The shape's matrix must be in natural order. */
int shape_order(Arena *arena, cholmod_common *common, Shape *shape, int *order);

/* Moves whole strips within `order`, in which the shape has been analysed, and sets the pattern's runs. */
int shape_schedule(Arena *arena, Arena *scratch, cholmod_common *common, Shape *shape, int *order);
/* Completes the pattern, once the shape has been analysed in that new order. */
int shape_read_pattern(Arena *arena, Arena *scratch, cholmod_common *common, const int *order, Shape *shape);

static inline int shape_faces(const Shape *shape) {
    return shape->side_start[6];
}

/* The numbers in a factor that the kernels solve with: L and the pivots. */
static inline size_t shape_factor_values(const Shape *shape) {
    return shape->supernodal ? 0 : (size_t)shape->entries + shape->cells;
}

static inline int shape_diagonal_slot(const Shape *shape, int cell) {
    return ((const int *)shape->matrix.p)[shape->column[cell] + 1] - 1;
}

#endif
