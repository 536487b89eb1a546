/* A coarse model, whose every block has the effective permeability of the cells in it. */
#ifndef MRCM_ANALYSIS_COARSE_H
#define MRCM_ANALYSIS_COARSE_H

#include "analysis/upscale.h"

/* Collective: makes upscaler->coarse. */
int upscale_blocks(Upscaler *upscaler);

#endif
