/* What all leaves of one size share: face numbering, the elimination order and CHOLMOD's analysis. */
#ifndef MRCM_SOLVER_LEAF_SHAPE_H
#define MRCM_SOLVER_LEAF_SHAPE_H

#include "base/memory.h"
#include "kernels/kernels.h"

#include <cholmod.h>

/* Leaves differ by at most one cell along each axis. */
enum { SHAPES = 8 };

/* A face between two cells of a leaf. */
typedef struct {
    int cell[2], axis;
    int t;    /* its place among the transmissibilities */
    int slot; /* and among the matrix's values */
} InnerFace;

/* One size of leaf. Along a flat axis the grid is one cell thick, and no faces are stored. */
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
    Assembly into_matrix;
    Pattern pattern;  /* simplicial shapes only, as are the rest */
    const int *pivot; /* of each column, among a factor's values */
    FactorPlan plan;
    Assembly into_factor;
} Shape;

int shape_create(Arena *arena, cholmod_common *common, const int n[3], const bool flat[3], bool supernodal,
                 Shape *shape);
void shape_release(cholmod_common *common, Shape *shape);

static inline int shape_faces(const Shape *shape) {
    return shape->side_start[6];
}

static inline int shape_side_faces(const Shape *shape, int side) {
    return shape->side_start[side + 1] - shape->side_start[side];
}

/* The numbers in a factor that the kernels solve with: L and the pivots. */
static inline size_t shape_factor_values(const Shape *shape) {
    return shape->supernodal ? 0 : (size_t)shape->entries + shape->cells;
}

static inline int shape_diagonal_slot(const Shape *shape, int cell) {
    return ((const int *)shape->matrix.p)[shape->column[cell] + 1] - 1;
}

#endif
