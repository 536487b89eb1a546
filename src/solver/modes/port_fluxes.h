/* The fluxes of a multiscale solve, which has two for each face between leaves: the result gets their mean. */
#ifndef MRCM_SOLVER_MODES_PORT_FLUXES_H
#define MRCM_SOLVER_MODES_PORT_FLUXES_H

#include "solver/case/result.h"
#include "solver/sweep/pass.h"

/* Adds the pressures `x` of a visit's batch, and the fluxes that they drive, times `unit`. `outflow` has the rates
 * out through the faces between leaves. */
void port_fluxes_add(const Visit *visit, const double *x, const double *outflow, double unit, Result *result);
/* Collective: the mean of the two ranks' fluxes on each border. */
void port_fluxes_average(Context *context, const Borders *borders, Result *result);

#endif
