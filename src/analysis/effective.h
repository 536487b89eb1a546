/* The effective properties of one box of rock. */
#ifndef MRCM_ANALYSIS_EFFECTIVE_H
#define MRCM_ANALYSIS_EFFECTIVE_H

#include "solver/solver.h"

/* Collective: the permeability of a box of uniform rock that would pass the same flow under a pressure
 * drop along `axis`. It replaces the boundaries of the solver's model, whose bulk volume is `volume`.
 * MRCM_NOT_CONVERGED leaves a result. */
int effective_permeability(Solver *solver, int axis, double volume, double *permeability);
/* The pore volume of a cell of the model's block, in cubed lengths, or NaN if nothing gives it. In a `segmented`
 * image, closed cells are solid. */
double pore_volume(const Model *model, bool segmented, const int at[3]);

#endif
