/* A cheap estimate of a multiscale result's velocity error. */
#ifndef MRCM_SOLVER_MODES_ESTIMATE_H
#define MRCM_SOLVER_MODES_ESTIMATE_H

#include "solver/case/case.h"
#include "solver/operator/preconditioner.h"

/* Collective. The set's correction must hold the result's pressure; its other vectors are scratch. The
 * preconditioner needs no smoother. */
int estimate_velocity_error(Arena *arena, Preconditioner m, VectorSet *set, Case *rhs);

#endif
