/* A cheap estimate of a multiscale result's velocity error. */
#ifndef MRCM_SOLVER_MODES_ESTIMATE_H
#define MRCM_SOLVER_MODES_ESTIMATE_H

#include "solver/case/case.h"

/* Collective. The column's X must hold the result's pressure; the other vectors are scratch. */
int estimate_velocity_error(Arena *arena, Hierarchy *hierarchy, Column *column, Case *rhs);

#endif
