/* Downscaling. Each face between leaves has the mean of its two sides' rates, and that leaves the
 * cells beside it out of balance. A patch is connected on both sides and conserves mass, so each
 * connected part of a leaf still balances as a whole: one Neumann solve then mends all its cells. */
#ifndef MRCM_SOLVER_MODES_DOWNSCALE_H
#define MRCM_SOLVER_MODES_DOWNSCALE_H

#include "solver/case/result.h"
#include "solver/sweep/sweep.h"

/* Makes each cell conserve mass, by changing the fluxes inside its leaf. A failure is recorded in the context. */
void downscale(Sweeper *sweeper, Result *result);

#endif
