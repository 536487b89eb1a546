#include "solver/setup/profile.h"

#include "model/tensor.h"

#include <math.h>
#include <stdlib.h>

Profile profile_of(const Model *model, const Options *options, const Method *method, int ranks, int threads) {
    const Geometry *geometry = &model->geometry;
    const Tiling *tiling = &method->tiling;
    const int modes = options_space(options, tiling->cells).modes;
    Profile profile = {*tiling,
                       *options,
                       modes,
                       ranks,
                       threads,
                       options->kernels->lanes,
                       {modes, modes, modes},
                       1,
                       1,
                       .has_sources = model->property[MRCM_SOURCE] || model->wells > 0,
                       .terms = model->property[MRCM_STORAGE] != NULL,
                       .steps = model->property[MRCM_STORAGE] != NULL,
                       .entry_share = 1,
                       .levels = method->levels,
                       .blocks = method->blocks};
    for (int axis = 0; axis < 3; axis++) {
        const double across = (double)tiling->leaves[axis] / tiling->cells[axis];
        profile.faces += tiling->cells[axis] > 1 ? 1 + across : 0;
        profile.outer_faces += tiling->cells[axis] > 1 ? 2 * across : 0;
        profile.rock_arrays += model->property[axis] != NULL;
    }
    profile.rock_arrays += geometry->uneven ? 6 : 0;
    profile.model_arrays = profile.rock_arrays + (model->property[MRCM_POROSITY] != NULL) +
                           (model->property[MRCM_SOURCE] != NULL) + (geometry->uneven ? 11 : 0);
    for (int axis = 0; axis < 3; axis++) {
        profile.model_arrays += model->transmissibility[axis] != NULL;
        profile.given_arrays += model->transmissibility[axis] ? 3 : 0;
    }
    for (int property = MRCM_FIXED; property <= MRCM_INITIAL; property++) /* each with two arrays that follow from it */
        profile.model_arrays += model->property[property] ? 3 : 0;
    if (model_has_tensor(model)) { /* the split tensor; roots, couplings, weights and three vectors */
        const bool solid = tiling->cells[0] > 1 && tiling->cells[1] > 1 && tiling->cells[2] > 1;
        profile.cross_arrays = 6 + 6 + (solid ? 13 : 4) + 3 - (ranks > 1) * profile.rock_arrays;
        for (int cross = MRCM_KXY; cross <= MRCM_KYZ; cross++)
            profile.model_arrays += model->property[cross] != NULL;
    }
    profile.single = options->mode == CONVERGED && method->rule.adaptive;
    return profile;
}

/* A leaf's fill grows about as the cube root of its cells, and its flops as its cells. */
void profile_set_shape(Profile *profile, const Shape *shape) {
    const double mean_cells =
                     (double)box_size(box_of(profile->tiling.cells)) / (double)box_size(box_of(profile->tiling.leaves)),
                 growth = mean_cells / shape->cells;
    profile->entries = shape->entries / shape->cells * cbrt(growth);
    profile->flops = shape->flops / shape->cells * growth;
    profile->supernodal = shape->supernodal;
    profile->lanes = shape->supernodal ? 1 : profile->lanes;
}

static void count_bundles(const Patches *patches, double sums[3]) {
    for (int64_t b = 0; b < patches->bundles.count; b++) {
        const Bundle *bundle = &patches->bundles.bundle[b];
        const double ends = box_holds(patches->leaves, bundle->leaf[0]) + box_holds(patches->leaves, bundle->leaf[1]);
        for (int axis = 0; axis < 3; axis++)
            sums[axis] +=
                ends * patches->count[patches->first_sheet[3] + b] * abs(bundle->leaf[1][axis] - bundle->leaf[0][axis]);
    }
}

void profile_count_ports(Profile *profile, const Patches *patches) {
    double sums[3] = {0}, sheets[3] = {0}, squares = 0, total = 0, live = 0;
    FOR_BOX (leaf, patches->leaves) {
        double ports = 0;
        for (int side = 0; side < 6; side++) {
            const int axis = side_axis(side), count = patches->count[patches_sheet(patches, leaf, side)];
            sums[axis] += count;
            sheets[axis] += leaf[axis] != (side_is_high(side) ? patches->tiling.leaves[axis] - 1 : 0);
            ports += count;
        }
        squares += ports * ports;
        total += ports;
        live += ports > 0;
    }
    count_bundles(patches, sums);
    const double leaves = (double)box_size(patches->leaves);
    for (int axis = 0; axis < 3; axis++)
        profile->ports[axis] = sheets[axis] > 0 ? profile->modes * sums[axis] / sheets[axis] : 0;
    profile->spread = total > 0 ? squares * leaves / (total * total) : 1;
    profile->live = total > 0 ? live / leaves : 1;
}

/* A face of n sheets of the finest level keeps about the unknowns of sqrt(n) of them, and a face of any other level
 * those of one: the report's level_unknowns show it. */
Profile profile_above(const Profile *profile) {
    Profile above = *profile;
    above.tiling = *above.blocks++;
    above.levels--;
    above.is_coarse = true;
    above.entry_share = 1;
    for (int axis = 0; axis < 3 && !profile->is_coarse; axis++)
        for (int which = 0; which < 2; which++) {
            const int along = tangent_axis(axis, which);
            above.ports[axis] *= sqrt((double)above.tiling.cells[along] / above.tiling.leaves[along]);
        }
    return above;
}

int profile_partition(Arena *arena, const Profile *profile, Partition *partition) {
    Partition of_blocks;
    if (profile->levels == 1)
        return partition_create(arena, &profile->tiling, NULL, profile->ranks, partition);
    TRY(partition_create(arena, profile->blocks, NULL, profile->ranks, &of_blocks));
    return partition_of_leaves(arena, &of_blocks, profile->blocks, partition);
}
