/* The effective tensor of a box of rock that repeats in all directions. */
#ifndef MRCM_ANALYSIS_PERIODIC_H
#define MRCM_ANALYSIS_PERIODIC_H

#include "model/tensor.h"
#include "solver/solver.h"

/* Collective. The solver's model must have no links and no sources, and is left so; its boundaries are closed. Its
 * bulk volume is `volume`. MRCM_NOT_CONVERGED leaves a result. */
int periodic_tensor(Solver *solver, double volume, Tensor *tensor);

#endif
