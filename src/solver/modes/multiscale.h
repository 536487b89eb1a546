/* Multiscale mode: one solve through the recursion, as in the paper. */
#ifndef MRCM_SOLVER_MODES_MULTISCALE_H
#define MRCM_SOLVER_MODES_MULTISCALE_H

#include "solver/case/case.h"
#include "solver/setup/setup.h"

/* Collective. Downscales if the options ask for it. */
int solve_multiscale(Setup *setup, Case *rhs);

#endif
