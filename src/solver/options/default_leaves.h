/* The leaves that a model gets when the options name none. */
#ifndef MRCM_SOLVER_OPTIONS_DEFAULT_LEAVES_H
#define MRCM_SOLVER_OPTIONS_DEFAULT_LEAVES_H

#include "decomposition/texture.h"

/* The default leaves: those for which a model of the leaves' and the merges' cost is least. `fineness`
 * is the factor by which a tau below the usual multiplies the patches. */
Tiling default_tiling(const int cells[3], Texture texture, double fineness);

#endif
