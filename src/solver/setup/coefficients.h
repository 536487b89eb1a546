/* The transmissibilities of the batches and the bundles: from the problem, and which of them have drifted. */
#ifndef MRCM_SOLVER_SETUP_COEFFICIENTS_H
#define MRCM_SOLVER_SETUP_COEFFICIENTS_H

#include "solver/sweep/sweep.h"

void coefficients_load(Sweeper *sweeper, const Problem *problem);
/* The same after a change. Marks as stale the leaves, sheets and bundles that have moved by more than the factor
 * `drift` since they were used. Returns false if a face or a link has opened or closed. */
bool coefficients_reload(Sweeper *sweeper, const Problem *problem, double drift, Patches *patches);

/* The factor by which a coefficient has changed: infinite if it has opened or closed. */
static inline double change_factor(double old, double new) {
    return old == new ? 1 : MAX(old, new) / MIN(old, new);
}

/* Adds a change to a drift. Returns true, and starts again from zero, if that has passed the factor `limit`. */
bool drifts_too_far(float *drift, double change, double limit);

#endif
