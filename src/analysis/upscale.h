/* Effective permeability, of a whole model and of its coarse blocks. */
#ifndef MRCM_ANALYSIS_UPSCALE_H
#define MRCM_ANALYSIS_UPSCALE_H

#include "solver/solver.h"

struct mrcm_upscaler {
    const Model *model;
    Options options;
    bool tensor, periodic;
    int coarse_grid[3];           /* zeros for none */
    bool segmented;               /* closed cells are solid, and open ones pore space */
    char shortfall[MESSAGE_SIZE]; /* why a solve did not converge, or empty */
    Report *report;
    Model *coarse;
};
typedef struct mrcm_upscaler Upscaler;

#endif
