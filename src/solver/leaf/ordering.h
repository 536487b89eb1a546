/* The elimination order of a leaf's cells. */
#ifndef MRCM_SOLVER_LEAF_ORDERING_H
#define MRCM_SOLVER_LEAF_ORDERING_H

#include "solver/leaf/shape.h"

/* A fill-reducing order of the cells. The shape's matrix must be in natural order. */
int shape_order(Arena *arena, cholmod_common *common, Shape *shape, int *order);

#endif
