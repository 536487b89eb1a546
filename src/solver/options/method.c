#include "solver/options/method.h"

#include <math.h>

/* Rough rock has many patches, and there a larger tau saves more in the merges than it costs in
 * iterations; the more so on a large grid. A single solve wants accuracy, as far as the size allows. */
static double default_tau(int mode, const int grid[3], Texture texture) {
    const double longest = MAX(grid[0], MAX(grid[1], grid[2])), section = (double)box_size(box_of(grid)) / longest;
    if (mode == MULTISCALE)
        return section <= 2500 ? 3 : section <= 20000 ? 4 : section <= 100000 ? 8 : 20;
    return texture.roughness < 0.5 ? 20 : section <= 20000 ? 25 : 50;
}

int method_choose(Context *context, const Options *options, const int grid[3], Texture texture, Method *method) {
    const Space space = options_space(options, grid);
    const int *tiles = options->patches;
    const double tau = options->tau >= 0 ? options->tau : default_tau(options->mode, grid, texture);
    method->rule = (PatchRule){space.adaptive,
                               tau,
                               {MAX(tiles[0], 1), MAX(tiles[1], 1), MAX(tiles[2], 1)},
                               !space.adaptive && options->mode == MULTISCALE && !options->downscale};
    /* In rough rock, the smoother overshoots in chains of well-connected cells. */
    method->damping = options->mode == CONVERGED ? 1 - 0.1 * texture.roughness : 1;
    method->tiling = options->leaf[0]
                         ? tiling_by_size(grid, options->leaf)
                         : default_tiling(grid, texture, space.adaptive ? fmin(fmax(14 / tau, 1), 8) : space.modes);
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
            1.5 * MIN(a->tiling.leaves[axis], b->tiling.leaves[axis]))
            return false;
    return true;
}
