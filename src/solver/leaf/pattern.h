/* The pattern of a simplicial factor, arranged for the kernels. */
#ifndef MRCM_SOLVER_LEAF_PATTERN_H
#define MRCM_SOLVER_LEAF_PATTERN_H

#include "solver/leaf/shape.h"

/* Moves whole strips within `order`, in which the shape has been analysed, and sets the pattern's runs. */
int shape_schedule(Arena *arena, Arena *scratch, cholmod_common *common, Shape *shape, int *order);
/* Completes the pattern and the plan for factoring, once the shape has been analysed in that new order. */
int shape_read_pattern(Arena *arena, Arena *scratch, cholmod_common *common, const int *order, Shape *shape);

#endif
