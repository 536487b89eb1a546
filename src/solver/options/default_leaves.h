/* The leaves that a model gets when the options name none. */
#ifndef MRCM_SOLVER_OPTIONS_DEFAULT_LEAVES_H
#define MRCM_SOLVER_OPTIONS_DEFAULT_LEAVES_H

#include "decomposition/texture.h"

/* A model of what the leaves and the merges cost. */
typedef struct {
    double leaf_factor, merge_factor; /* beside smooth rock with one patch a sheet */
    double iterations;                /* for each cell along a leaf */
    double levels;                    /* what they cost a cell, or 0 if the merges are exact */
} LeafCosts;

/* `fineness` is the factor by which a tau below the usual multiplies the patches. */
LeafCosts leaf_costs(Texture texture, double fineness, bool in_levels);
/* For a cell, in the unit of tuning.h. */
double tiling_cost(const Tiling *tiling, LeafCosts costs);
/* The leaves that cost least. */
Tiling default_tiling(const int cells[3], Texture texture, LeafCosts costs);

#endif
