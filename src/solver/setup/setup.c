/* Building, updating and releasing a set-up. */
#include "solver/setup/setup.h"

#include "base/timeline.h"
#include "solver/leaf/local.h"
#include "solver/operator/operator.h"
#include "solver/setup/footprint.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static int share_leaves(const Model *model, Outline *outline) {
    Context *context = model->context;
    Arena scratch = {.context = context};
    Workload workload;
    const bool weighed = context->ranks > 1;
    int status =
        agree_on(context, weighed ? workload_of(&scratch, model, &outline->method.tiling, &workload) : MRCM_OK);
    if (status == MRCM_OK)
        status = partition_create(&outline->arena, &outline->method.tiling, weighed ? &workload : NULL, context->ranks,
                                  &outline->partition);
    arena_release(&scratch);
    return status;
}

int hierarchy_open(const Model *model, const Options *options, const Method *method, Hierarchy *hierarchy) {
    Context *context = model->context;
    *hierarchy = (Hierarchy){.context = context,
                             .options = *options,
                             .space = options_space(options, model->grid.hi),
                             .outline = {{.context = context}, *method}};
    TRY(share_leaves(model, &hierarchy->outline));
    TRY(rock_gather(model,
                    tiling_cells(&method->tiling, partition_leaves(&hierarchy->outline.partition, context->rank)),
                    &hierarchy->problem.rock));
    return regions_label(&hierarchy->problem.rock, &hierarchy->problem.regions);
}

static int make_workspace(Hierarchy *hierarchy, Workspace *work) {
    const Layout *layout = &hierarchy->layout;
    Arena *arena = &hierarchy->arena;
    const size_t lanes = layout->lanes, cells = layout->most_cells;
    factorizer_release(&work->factorizer);
    TRY(factorizer_create(arena, layout->most_cells, &work->factorizer));
    TRY(ports_create(arena, layout, hierarchy->space.modes, &work->ports));
    TAKE(arena, work->ghosts, layout->most_faces * lanes);
    TAKE(arena, work->cells, cells * lanes);
    TAKE(arena, work->faces, (3 * cells + layout->most_faces) * lanes);
    TAKE(arena, work->lane_factors, (layout->most_entries + cells) * lanes);
    if (hierarchy->keeps_factors)
        return MRCM_OK;
    size_t bytes = 0;
    for (int s = 0; s < SHAPES; s++)
        bytes = MAX(bytes, factors_bytes(hierarchy, &layout->shape[s]));
    TAKE(arena, work->spare.weight, bytes / sizeof(double));
    return MRCM_OK;
}

static void touch_factors(Visit *visit) {
    enum { PAGE = 4096 };
    for (size_t byte = 0, end = factors_bytes(visit->hierarchy, visit->batch->shape); byte < end; byte += PAGE)
        ((volatile char *)visit->batch->factors.weight)[byte] = 0;
}

/* Any thread may factor a batch, so the thread that will solve with it touches its pages first. */
static int make_factor_storage(Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    size_t bytes = 0;
    char *storage = NULL;
    for (int b = 0; b < layout_batch_count(layout); b++)
        bytes += factors_bytes(hierarchy, layout->batch[b].shape);
    TAKE(&hierarchy->arena, storage, bytes);
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        factors_carve(hierarchy, batch->shape, storage, &batch->factors);
        storage += factors_bytes(hierarchy, batch->shape);
    }
    if (hierarchy->workspaces > 1)
        sweep_all(hierarchy, "first touch", touch_factors, NULL, NULL);
    return MRCM_OK;
}

static int grow_patches(Hierarchy *hierarchy) {
    const double start = wall_time();
    TRY(patches_grow(hierarchy->context, &hierarchy->problem, hierarchy->outline.method.rule, &hierarchy->patches));
    timeline_add(hierarchy->context, "patches", start, 0);
    return MRCM_OK;
}

static int decompose(Hierarchy *hierarchy) {
    Arena *arena = &hierarchy->arena;
    const Tiling tiling = hierarchy->outline.method.tiling;
    const Box leaves = partition_leaves(&hierarchy->outline.partition, hierarchy->context->rank);
    TAKE(arena, hierarchy->workspace, hierarchy->context->threads);
    hierarchy->workspaces = hierarchy->context->threads;
    TRY(factorizer_create(arena, 0, &hierarchy->workspace->factorizer));
    TRY(layout_shapes(arena, &hierarchy->workspace->factorizer.common, &tiling, leaves, hierarchy->problem.rock.fixed,
                      hierarchy->options.kernels, &hierarchy->layout));
    TRY(patches_create(arena, &tiling, leaves, &hierarchy->patches));
    TRY(grow_patches(hierarchy));
    return tree_create(arena, &hierarchy->outline.partition, hierarchy->context->rank, &hierarchy->patches,
                       &hierarchy->tree);
}

static int lay_out(Hierarchy *hierarchy) {
    Arena *arena = &hierarchy->arena;
    TRY(layout_batches(arena, &hierarchy->problem, hierarchy->precision, &hierarchy->layout));
    TRY(halo_create(arena, &hierarchy->problem.regions.borders, &hierarchy->patches, &hierarchy->layout,
                    &hierarchy->halo));
    TRY(recursion_create(arena, &hierarchy->tree, &hierarchy->layout, hierarchy->options.kernels, hierarchy->single,
                         &hierarchy->recursion));
    for (int w = 0; w < hierarchy->workspaces; w++)
        TRY(make_workspace(hierarchy, &hierarchy->workspace[w]));
    if (hierarchy->keeps_factors)
        TRY(make_factor_storage(hierarchy));
    for (Precision p = FULL; p <= hierarchy->precision && hierarchy->options.mode == CONVERGED; p++) {
        hierarchy->inverse_pivots[p] = arena_take(arena, hierarchy->layout.length, precision_bytes(p));
        if (!hierarchy->inverse_pivots[p])
            return MRCM_ERROR_MEMORY;
    }
    coefficients_load(hierarchy, false);
    return coefficients_place_contacts(hierarchy);
}

static void condense_batch(void *data, Batch *batch) {
    Hierarchy *hierarchy = data;
    Workspace *work = &hierarchy->workspace[omp_get_thread_num()];
    const double start = wall_time();
    if (hierarchy->context->status != MRCM_OK)
        return;
    if (!hierarchy->keeps_factors)
        factors_carve(hierarchy, batch->shape, work->spare.weight, &work->spare);
    leaves_factor(hierarchy, batch, true, work, hierarchy->keeps_factors ? &batch->factors : &work->spare);
    work->leaf_seconds += timeline_add(hierarchy->context, "leaf factors and MMBFs", start, 0);
}

/* The leaf solves must find their scratch ready, since they cannot stop to agree on a failure. */
static int finish_factoring(Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    size_t most_ports = 0;
    for (int b = 0; b < layout_batch_count(layout); b++)
        most_ports = MAX(most_ports, (size_t)layout->batch[b].most_ports);
    for (int64_t l = 0; l < box_size(layout->leaves); l++)
        layout->leaf[l].stale = false;
    for (int w = 0; w < hierarchy->workspaces; w++)
        RESERVE(hierarchy->context, hierarchy->workspace[w].dense,
                (most_ports + hierarchy->space.modes) * (layout->lanes + 1));
    return MRCM_OK;
}

static int factor_stale_leaves(Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    hierarchy->factored_leaves = 0;
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        int stale = 0;
        for (int lane = 0; lane < batch->count; lane++)
            stale += batch->leaf[lane]->stale;
        batch->stale = stale > 0;
        hierarchy->factored_leaves += stale;
    }
    hierarchy->has_pivots[FULL] = hierarchy->has_pivots[SINGLE] = false;
    if (hierarchy->options.mode == CONVERGED)
        smoother_prepare(hierarchy, hierarchy->precision);
    if (hierarchy->first_size && comm_max_one(hierarchy->context, hierarchy->factored_leaves) == 0)
        return MRCM_OK;
    hierarchy->recursion.keeps_schur = hierarchy->options.updates;
    TRY(recursion_merge(&hierarchy->recursion, hierarchy->outline.partition.levels, hierarchy->options.share_above,
                        condense_batch, hierarchy));
    return agree_on(hierarchy->context, finish_factoring(hierarchy));
}

static void release_build(Hierarchy *hierarchy) {
    Layout *layout = &hierarchy->layout;
    Context *context = hierarchy->context;
    cholmod_common common;
    cholmod_start(&common);
    for (int b = 0; layout->batch && b < layout_batch_count(layout); b++)
        cholmod_free_factor(&layout->batch[b].factors.supernodal, &common);
    for (int s = 0; s < SHAPES; s++)
        shape_release(&common, &layout->shape[s]);
    cholmod_finish(&common);
    for (int w = 0; w < hierarchy->workspaces; w++) {
        factorizer_release(&hierarchy->workspace[w].factorizer);
        ports_release(&hierarchy->workspace[w].ports);
        memory_release(hierarchy->workspace[w].dense);
    }
    recursion_release(&hierarchy->recursion);
    arena_release(&hierarchy->contact_arena);
    arena_release(&hierarchy->arena);
    *hierarchy = (Hierarchy){context,
                             hierarchy->options,
                             hierarchy->space,
                             hierarchy->outline,
                             hierarchy->problem,
                             .arena = {.context = context},
                             .contact_arena = {.context = context}};
}

/* Rounding a factor to single precision changes the preconditioner's energy by about the square of
 * that precision times the contrast. Polynomial spaces amplify it by alpha. */
static bool suits_single(const Hierarchy *hierarchy) {
    /* A set-up that is already made is worth keeping a little longer. */
    const double highest_contrast = hierarchy->single ? 3e12 : 3e11;
    const Regions *regions = &hierarchy->problem.regions;
    return hierarchy->options.mode == CONVERGED && hierarchy->space.adaptive &&
           regions->largest_half <= highest_contrast * regions->least_half && regions->least_half > 1e-30 &&
           regions->largest_half < 1e30;
}

static int check_memory(Hierarchy *hierarchy, const Model *model) {
    Context *context = hierarchy->context;
    const Partition *partition = &hierarchy->outline.partition;
    Profile profile =
        profile_of(model, &hierarchy->options, &hierarchy->outline.method, context->ranks, context->threads);
    hierarchy->keeps_factors = true;
    if (isinf(hierarchy->options.memory))
        return MRCM_OK;
    for (int s = SHAPES - 1; s >= 0; s--)
        if (hierarchy->layout.shape[s].cells > 0)
            profile_set_shape(&profile, &hierarchy->layout.shape[s]);
    profile_count_ports(&profile, &hierarchy->patches);
    profile.single = hierarchy->single;
    profile.labelled = hierarchy->problem.regions.label != NULL;
    return footprint_decide(context, &hierarchy->options, footprint_bytes(&profile, partition, context->rank, true),
                            footprint_bytes(&profile, partition, context->rank, false), &hierarchy->keeps_factors);
}

int hierarchy_build(Hierarchy *hierarchy, const Model *model, double shift) {
    release_build(hierarchy);
    hierarchy->single = shift == 0 && suits_single(hierarchy);
    hierarchy->precision =
        hierarchy->single && !tiling_is_supernodal(&hierarchy->outline.method.tiling) ? SINGLE : FULL;
    hierarchy->shift = shift;
    TRY(agree_on(hierarchy->context, decompose(hierarchy)));
    TRY(check_memory(hierarchy, model));
    TRY(agree_on(hierarchy->context, lay_out(hierarchy)));
    TRY(factor_stale_leaves(hierarchy));
    hierarchy->first_size = hierarchy->arena.taken;
    return MRCM_OK;
}

/* Whether the batches, and the memory, are still fit for the problem. */
static bool layout_still_fits(const Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    for (int side = 0; side < 6; side++)
        if (layout->flat[side / 2] && hierarchy->problem.rock.fixed[side])
            return false;
    for (int64_t l = 0; l < box_size(layout->leaves); l++)
        if (layout->leaf[l].batch < 0 && leaf_is_live(&hierarchy->problem, &layout->leaf[l]))
            return false;
    return (!hierarchy->single || suits_single(hierarchy)) && hierarchy->workspaces == hierarchy->context->threads &&
           hierarchy->arena.taken < hierarchy->first_size / 2 * 3;
}

int hierarchy_update(Hierarchy *hierarchy, bool *possible) {
    const bool fits =
        hierarchy->options.mode == CONVERGED && layout_still_fits(hierarchy) && coefficients_load(hierarchy, true);
    *possible = comm_max_one(hierarchy->context, !fits) == 0;
    if (!*possible)
        return MRCM_OK;
    const int status = coefficients_place_contacts(hierarchy);
    TRY(agree_on(hierarchy->context, status == MRCM_OK ? grow_patches(hierarchy) : status));
    return factor_stale_leaves(hierarchy);
}

void hierarchy_release(Hierarchy *hierarchy) {
    release_build(hierarchy);
    memory_release(hierarchy->problem.role);
    memory_release(hierarchy->problem.grounds);
    arena_release(&hierarchy->problem.regions.arena);
    arena_release(&hierarchy->problem.rock.arena);
    arena_release(&hierarchy->outline.arena);
    *hierarchy = (Hierarchy){0};
}
