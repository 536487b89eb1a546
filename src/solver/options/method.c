#include "solver/options/method.h"

#include "solver/options/default_leaves.h"

#include <math.h>
#include <string.h>

static double section_of(const int grid[3]) {
    return (double)box_size(box_of(grid)) / MAX(grid[0], MAX(grid[1], grid[2]));
}

/* With levels the merges cost the same on any grid, so tau is that of a small one. */
static double default_tau(int mode, double section, Texture texture) {
    if (mode == CONVERGED && texture.roughness < ROUGH)
        return SMOOTH_TAU;
    const TauStep *step = mode == MULTISCALE ? MULTISCALE_TAU : ROUGH_TAU;
    while (section > step->section)
        step++;
    return step->tau;
}

/* The leaves and patches, with levels or without. Returns their cost. */
static double choose_leaves(const Options *options, const int grid[3], Texture texture, bool in_levels,
                            Method *method) {
    const Space space = options_space(options, grid);
    const int *tiles = options->patches;
    const double tau =
        options->tau >= 0 ? options->tau : default_tau(options->mode, in_levels ? 0 : section_of(grid), texture);
    const double fineness = space.adaptive ? fmin(fmax(ONE_PATCH_TAU / tau, 1), MOST_FINENESS) : space.modes;
    const LeafCosts costs = leaf_costs(texture, fineness, in_levels);
    *method = (Method){.rule = {space.adaptive,
                                tau,
                                {MAX(tiles[0], 1), MAX(tiles[1], 1), MAX(tiles[2], 1)},
                                !space.adaptive && options->mode == MULTISCALE && !options->downscale},
                       .damping = options->mode == CONVERGED ? 1 - ROUGH_DAMPING * texture.roughness : 1,
                       .levels = 1};
    method->tiling = options->leaf[0] ? tiling_by_size(grid, options->leaf) : default_tiling(grid, texture, costs);
    for (int axis = 0; axis < 3 && options->subdomains[0]; axis++)
        method->tiling.leaves[axis] = options->subdomains[axis];
    return tiling_cost(&method->tiling, costs) + TAU_COST * texture.roughness * tau;
}

/* Levels are added up to the count that was given, or else until exact merges are cheap. A grid of one block needs
 * no level. Ranks own whole blocks, so the finest come in even counts where that changes their width little. */
static void add_levels(int given, Method *method) {
    const int *below = method->tiling.leaves;
    while (method->levels < (given ? given : MOST_LEVELS) &&
           (given || method->levels == 1 || section_of(below) > EXACT_SECTION)) {
        const int width = method->levels == 1 ? FIRST_BLOCK_WIDTH : BLOCK_WIDTH;
        Tiling *blocks = &method->blocks[method->levels - 1];
        *blocks = tiling_by_size(below, (int[]){width, width, width});
        for (int axis = 0; axis < 3 && method->levels == 1; axis++)
            blocks->leaves[axis] += blocks->leaves[axis] > width && blocks->leaves[axis] % 2;
        if (box_size(box_of(blocks->leaves)) == 1)
            return;
        below = blocks->leaves;
        method->levels++;
    }
}

int method_choose(Context *context, const Options *options, const int grid[3], Texture texture, Method *method) {
    Method in_levels;
    for (int axis = 0; axis < 3; axis++)
        if (options->subdomains[axis] > grid[axis])
            return REFUSE(context, "subdomains: %d along %c is more than the %d cells there", options->subdomains[axis],
                          "xyz"[axis], grid[axis]);
    const double exact_cost = choose_leaves(options, grid, texture, false, method);
    if (options->mode != CONVERGED || !method->rule.adaptive || options->levels == 1)
        return MRCM_OK;
    const double cost = choose_leaves(options, grid, texture, true, &in_levels);
    if ((options->levels == 0 && cost >= exact_cost) || box_size(box_of(in_levels.tiling.leaves)) > INT32_MAX)
        return MRCM_OK;
    *method = in_levels;
    add_levels(options->levels, method);
    return MRCM_OK;
}

Tiling method_cells_in_blocks(const Method *method) {
    Tiling tiling = method->tiling;
    memcpy(tiling.leaves, method->blocks->leaves, sizeof tiling.leaves);
    return tiling;
}

bool method_is_near(const Method *a, const Method *b) {
    for (int axis = 0; axis < 3; axis++)
        if (MAX(a->tiling.leaves[axis], b->tiling.leaves[axis]) >
            MOST_TILING_CHANGE * MIN(a->tiling.leaves[axis], b->tiling.leaves[axis]))
            return false;
    return true;
}
