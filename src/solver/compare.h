/* The true errors of a multiscale result, against converged mode. */
#ifndef MRCM_SOLVER_COMPARE_H
#define MRCM_SOLVER_COMPARE_H

#include "solver/solver.h"

/* Collective: solves the model in converged mode too, and reports the selected result's errors. */
int compare_with_converged(Solver *solver);

#endif
