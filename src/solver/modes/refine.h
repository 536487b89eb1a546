/* Refining fluxes. Behind a tight seal, neighbouring pressures differ by less than a double can hold, so fluxes that
 * are taken from the pressure are noise although the pressure is exact. The cure is to solve for the fluxes' own
 * imbalance, and to add the correction's fluxes to the fluxes.
 *
 * Each flux is a difference of pressures, so its error is the flow that the imbalances drive. No face carries more of
 * that than all of it: the sum of the imbalances' sizes bounds the error of every flux. */
#ifndef MRCM_SOLVER_MODES_REFINE_H
#define MRCM_SOLVER_MODES_REFINE_H

#include "solver/modes/iterate.h"

/* Collective: corrects a result that is above its datums, until its fluxes are sure or no longer improve. */
int refine_fluxes(Setup *setup, Limits limits, Case *rhs);
/* Whether that bound shows every flux to be good to 1e-5 of the through-flow, at the default tolerance. */
bool fluxes_are_sure(const Case *rhs, double tolerance);

#endif
