#include "solver/options/method.h"

#include "base/tuning.h"
#include "solver/options/default_leaves.h"

#include <math.h>

static double default_tau(int mode, const int grid[3], Texture texture) {
    const double longest = MAX(grid[0], MAX(grid[1], grid[2])), section = (double)box_size(box_of(grid)) / longest;
    if (mode == CONVERGED && texture.roughness < ROUGH)
        return SMOOTH_TAU;
    const TauStep *step = mode == MULTISCALE ? MULTISCALE_TAU : ROUGH_TAU;
    while (section > step->section)
        step++;
    return step->tau;
}

int method_choose(Context *context, const Options *options, const int grid[3], Texture texture, Method *method) {
    const Space space = options_space(options, grid);
    const int *tiles = options->patches;
    const double tau = options->tau >= 0 ? options->tau : default_tau(options->mode, grid, texture);
    method->rule = (PatchRule){space.adaptive,
                               tau,
                               {MAX(tiles[0], 1), MAX(tiles[1], 1), MAX(tiles[2], 1)},
                               !space.adaptive && options->mode == MULTISCALE && !options->downscale};
    const double fineness = space.adaptive ? fmin(fmax(ONE_PATCH_TAU / tau, 1), MOST_FINENESS) : space.modes;
    method->damping = options->mode == CONVERGED ? 1 - ROUGH_DAMPING * texture.roughness : 1;
    method->tiling = options->leaf[0] ? tiling_by_size(grid, options->leaf) : default_tiling(grid, texture, fineness);
    for (int axis = 0; axis < 3 && options->subdomains[0]; axis++) {
        if (options->subdomains[axis] > grid[axis])
            return REFUSE(context, "subdomains: %d along %c is more than the %d cells there", options->subdomains[axis],
                          "xyz"[axis], grid[axis]);
        method->tiling.leaves[axis] = options->subdomains[axis];
    }
    return MRCM_OK;
}

bool method_is_near(const Method *a, const Method *b) {
    for (int axis = 0; axis < 3; axis++)
        if (MAX(a->tiling.leaves[axis], b->tiling.leaves[axis]) >
            MOST_TILING_CHANGE * MIN(a->tiling.leaves[axis], b->tiling.leaves[axis]))
            return false;
    return true;
}
