/* Effective permeability, of a whole model and of its coarse blocks. */
#ifndef MRCM_ANALYSIS_UPSCALE_H
#define MRCM_ANALYSIS_UPSCALE_H

#include "solver/solver.h"

struct mrcm_upscaler {
    const Model *model;
    Options options;
    bool tensor;
    int coarse_grid[3];           /* zeros for none */
    bool segmented;               /* closed cells are solid, and open ones pore space */
    char shortfall[MESSAGE_SIZE]; /* why a solve did not converge, or empty */
    Report *report;
    Model *coarse;
};
typedef struct mrcm_upscaler Upscaler;

/* Collective: the permeability of a box of uniform rock that would pass the same flow under a pressure
 * drop along `axis`. It replaces the boundaries of the solver's model, whose bulk volume is `volume`.
 * MRCM_NOT_CONVERGED leaves a result. */
int effective_permeability(Solver *solver, int axis, double volume, double *permeability);
/* The pore volume of a cell of the model's block, in cubed lengths, or NaN if nothing gives it. */
double upscaler_pore_volume(const Upscaler *upscaler, const int at[3]);
/* Collective: makes upscaler->coarse. */
int upscale_blocks(Upscaler *upscaler);

#endif
