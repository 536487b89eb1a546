/* Converged mode: the fine-grid answer, by preconditioned conjugate gradients, and the verdict on what is returned. */
#ifndef MRCM_SOLVER_MODES_CONVERGED_H
#define MRCM_SOLVER_MODES_CONVERGED_H

#include "solver/case/case.h"
#include "solver/setup/setup.h"

/* Collective: up to MOST_SYSTEMS cases together. */
int solve_converged(Setup *setup, int count, Case *cases);

#endif
