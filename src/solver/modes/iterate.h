/* Conjugate gradients on some cases, from their right-hand sides to their fluxes. */
#ifndef MRCM_SOLVER_MODES_ITERATE_H
#define MRCM_SOLVER_MODES_ITERATE_H

#include "solver/modes/stopping.h"
#include "solver/setup/setup.h"

/* Collective: up to MOST_SYSTEMS cases together. Each gets a result above its datums, with its balance and residual. */
int iterate_cases(Setup *setup, Limits limits, int count, Case *cases);

#endif
