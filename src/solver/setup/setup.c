#include "solver/setup/setup.h"

#include "base/timeline.h"
#include "base/tuning.h"
#include "solver/leaf/local_solve.h"
#include "solver/setup/coefficients.h"
#include "solver/setup/footprint.h"
#include "solver/setup/leaf_terms.h"

#include <math.h>
#include <omp.h>

static int share_out(const Model *model, const Tiling *tiling, Arena *arena, Partition *partition) {
    Context *context = model->context;
    const bool weighed = context->ranks > 1;
    Arena scratch = {.context = context};
    Workload workload;
    int status = agree_on(context, weighed ? workload_of(&scratch, model, tiling, &workload) : MRCM_OK);
    if (status == MRCM_OK)
        status = partition_create(arena, tiling, weighed ? &workload : NULL, context->ranks, partition);
    arena_release(&scratch);
    return status;
}

/* With levels, a rank owns whole blocks. */
static int share_leaves(const Model *model, Setup *setup) {
    const Method *method = &setup->method;
    Arena *arena = &setup->partition_arena;
    if (method->levels == 1)
        return share_out(model, &method->tiling, arena, &setup->partition);
    const Tiling cells_in_blocks = method_cells_in_blocks(method);
    TRY(share_out(model, &cells_in_blocks, arena, &setup->block_partition));
    return agree_on(model->context,
                    partition_of_leaves(arena, &setup->block_partition, method->blocks, &setup->partition));
}

static Box own_leaves(const Setup *setup) {
    return partition_leaves(&setup->partition, setup->context->rank);
}

int setup_open(const Model *model, const State *state, const Options *options, const Method *method, Setup *setup) {
    *setup =
        (Setup){model->context, *options, options_space(options, model->grid.hi), *method, {.context = model->context}};
    TRY(share_leaves(model, setup));
    return problem_gather(model, state, tiling_cells(&method->tiling, own_leaves(setup)), &setup->problem);
}

static void touch_factors(Visit *visit) {
    enum { PAGE = 4096 };
    for (size_t byte = 0, end = factors_bytes(visit->data, visit->batch->shape); byte < end; byte += PAGE)
        ((volatile char *)visit->batch->factors.weight)[byte] = 0;
}

/* Any thread may factor a batch, so the thread that will solve with it touches its pages first. */
static int make_factor_storage(LocalProblems *local, Sweeper *sweeper) {
    const Layout *layout = sweeper->layout;
    size_t bytes = 0;
    char *storage = NULL;
    for (int b = 0; b < layout_batch_count(layout); b++)
        bytes += factors_bytes(local, layout->batch[b].shape);
    TAKE(local->arena, storage, bytes);
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        factors_carve(local, batch->shape, storage, &batch->factors);
        storage += factors_bytes(local, batch->shape);
    }
    if (sweeper->threads > 1)
        sweep_all(sweeper, "first touch", touch_factors, NULL, local);
    return MRCM_OK;
}

static int make_workspaces(const LocalProblems *local, Sweeper *sweeper) {
    size_t spare_bytes = 0;
    for (int s = 0; s < SHAPES && !local->keeps_factors; s++)
        spare_bytes = MAX(spare_bytes, factors_bytes(local, &sweeper->layout->shape[s]));
    TAKE(local->arena, sweeper->workspace, sweeper->context->threads);
    sweeper->threads = sweeper->context->threads;
    for (int t = 0; t < sweeper->threads; t++)
        TRY(workspace_create(local->arena, sweeper->layout, local->across_lanes, spare_bytes, &sweeper->workspace[t]));
    return MRCM_OK;
}

static int grow_patches(Setup *setup) {
    const double start = wall_time();
    TRY(patches_grow(setup->context, &setup->problem, setup->method.rule, &setup->patches));
    timeline_add(setup->context, "patches", start, 0);
    return MRCM_OK;
}

static int decompose(Setup *setup) {
    Arena *arena = &setup->arena;
    const Tiling *tiling = &setup->method.tiling;
    Factorizer analyser;
    int status = factorizer_create(arena, 0, &analyser);
    if (status == MRCM_OK)
        status = layout_shapes(arena, &analyser.common, tiling, own_leaves(setup), setup->space.modes,
                               setup->options.kernels, &setup->layout);
    factorizer_release(&analyser);
    TRY(status);
    TRY(patches_create(arena, tiling, own_leaves(setup), &setup->problem, &setup->patches));
    TRY(grow_patches(setup));
    if (setup->method.levels > 1)
        return tree_create_blocks(arena, setup->method.blocks, own_leaves(setup), &setup->patches, &setup->tree);
    return tree_create(arena, &setup->partition, setup->context->rank, &setup->patches, &setup->tree);
}

static LevelRule level_rule(const Setup *setup) {
    const double largest = setup->problem.regions.largest_half;
    return (LevelRule){setup->method.levels - 1,
                       setup->method.blocks,
                       LEVEL_TAU,
                       CONVERGED_GAMMA,
                       largest > 0 ? ldexp(1, ilogb(largest)) : 1,
                       setup->options.share_above};
}

/* A time step may drift further than rock, since only one part of the diagonal follows it. */
static int place_terms(Setup *setup) {
    const double drift = pow(setup->options.drift, setup->problem.step > 0 ? STEP_DRIFT_POWER : 1);
    return leaf_terms_place(&setup->terms_arena, &setup->problem, drift, &setup->layout);
}

static int lay_out(Setup *setup) {
    Arena *arena = &setup->arena;
    Connections connections;
    TRY(connections_create(arena, &setup->partition, &setup->patches, &setup->tree, &connections));
    TRY(layout_batches(arena, &setup->problem, connections, setup->precision, &setup->layout));
    TRY(halo_create(arena, &setup->patches, &setup->layout, &setup->sweeper.halo));
    TRY(recursion_create(arena, &setup->tree, &setup->layout, NULL, setup->options.kernels, setup->local.single,
                         &setup->recursion));
    TRY(interface_create(&setup->recursion, level_rule(setup), &setup->block_partition, &setup->interface));
    TRY(make_workspaces(&setup->local, &setup->sweeper));
    if (setup->local.keeps_factors)
        TRY(make_factor_storage(&setup->local, &setup->sweeper));
    if (setup->options.mode == CONVERGED)
        TRY(smoother_create(arena, &setup->layout, setup->precision, setup->method.damping, &setup->smoother));
    coefficients_load(&setup->sweeper, &setup->problem);
    return place_terms(setup);
}

static void condense_batch(void *data, Batch *batch) {
    const Setup *setup = data;
    local_condense(&setup->local, batch, &setup->sweeper.workspace[omp_get_thread_num()]);
}

/* The leaf solves must find their scratch ready, since they cannot stop to agree on a failure. */
static int finish_factoring(const Sweeper *sweeper) {
    const Layout *layout = sweeper->layout;
    int most_ports = 0;
    for (int b = 0; b < layout_batch_count(layout); b++)
        most_ports = MAX(most_ports, layout->batch[b].most_ports);
    for (int64_t l = 0; l < layout_leaf_count(layout); l++)
        layout->leaf[l].stale = false;
    for (int t = 0; t < sweeper->threads; t++)
        RESERVE(sweeper->context, sweeper->workspace[t].dense, leaves_scratch(layout, most_ports));
    return MRCM_OK;
}

/* Returns the count of stale leaves. */
static double mark_stale_batches(const Layout *layout) {
    double total = 0;
    for (Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        int stale = 0;
        for (int lane = 0; lane < batch->count; lane++)
            stale += batch->leaf[lane]->stale;
        batch->stale = stale > 0;
        total += stale;
    }
    return total;
}

/* Only wells under rate control are unknowns of the levels. */
static int factor_levels(Setup *setup) {
    Context *context = setup->context;
    const Terms *terms = &setup->problem.terms;
    const double start = wall_time(), waiting = context->traffic.seconds;
    Box *well_leaves = NULL;
    int wells = 0;
    if (interface_is_exact(&setup->interface))
        return MRCM_OK;
    TRY(take_agreed(context, terms->wells * sizeof *well_leaves, &well_leaves));
    for (int w = 0; w < terms->wells; w++) {
        well_leaves[w] = tiling_leaves(&setup->method.tiling, terms->well[w].cells);
        wells = terms->well[w].is_unknown ? w + 1 : wells;
    }
    const int status = interface_factor(&setup->interface, wells, well_leaves);
    memory_release(well_leaves);
    setup->recursion.seconds += timeline_add(context, "levels", start, 0) - (context->traffic.seconds - waiting);
    return status;
}

static int build_cross_terms(Setup *setup) {
    multipoint_release(&setup->multipoint);
    setup->a.multipoint = setup->problem.rock.coupling[0] ? &setup->multipoint : NULL;
    return setup->a.multipoint ? multipoint_build(&setup->problem, setup->options.kernels, &setup->multipoint)
                               : MRCM_OK;
}

static int factor_stale_leaves(Setup *setup) {
    TRY(build_cross_terms(setup));
    setup->factored_leaves = mark_stale_batches(&setup->layout);
    setup->smoother.is_current[FULL] = setup->smoother.is_current[SINGLE] = false;
    if (setup->options.mode == CONVERGED)
        smoother_prepare(&setup->sweeper, &setup->smoother, setup->precision);
    if (setup->is_built && comm_max_one(setup->context, setup->factored_leaves) == 0)
        return MRCM_OK;
    setup->recursion.keeps_schur = setup->options.updates;
    TRY(recursion_merge(&setup->recursion, setup->partition.levels, setup->options.share_above, condense_batch, setup));
    TRY(factor_levels(setup));
    return agree_on(setup->context, finish_factoring(&setup->sweeper));
}

static void release_build(Setup *setup) {
    for (int t = 0; t < setup->sweeper.threads; t++)
        workspace_release(&setup->sweeper.workspace[t]);
    multipoint_release(&setup->multipoint);
    layout_release(&setup->layout);
    interface_release(&setup->interface);
    recursion_release(&setup->recursion);
    arena_release(&setup->terms_arena);
    arena_release(&setup->arena);
    *setup = (Setup){setup->context,
                     setup->options,
                     setup->space,
                     setup->method,
                     setup->partition_arena,
                     setup->partition,
                     setup->block_partition,
                     setup->problem,
                     .arena = {.context = setup->context},
                     .terms_arena = {.context = setup->context}};
}

/* Polynomial spaces amplify rounding by alpha, and so stay in full precision. */
static bool suits_single(const Setup *setup, double highest_contrast) {
    const Regions *regions = &setup->problem.regions;
    return setup->options.mode == CONVERGED && setup->space.adaptive &&
           regions->largest_half <= highest_contrast * regions->least_half && regions->least_half > 1e-30 &&
           MAX(regions->largest_half, setup->problem.largest_term) < 1e30;
}

static void connect_parts(Setup *setup, double shift) {
    setup->local =
        (LocalProblems){.arena = &setup->arena,
                        .source = {&setup->layout, &setup->problem.rock, &setup->problem.terms, &setup->problem.links,
                                   &setup->patches, &setup->tree, &setup->space},
                        .kernels = setup->options.kernels,
                        .shift = shift,
                        .single = shift == 0 && suits_single(setup, SINGLE_CONTRAST),
                        .across_lanes = setup->options.factor_in_lanes && !tiling_is_supernodal(&setup->method.tiling),
                        .keeps_factors = true,
                        .keeps_robin = setup->options.mode == MULTISCALE};
    setup->precision = setup->local.single && !tiling_is_supernodal(&setup->method.tiling) ? SINGLE : FULL;
    setup->sweeper = (Sweeper){setup->context, &setup->layout};
    setup->a = (Operator){&setup->sweeper, &setup->problem};
}

static int check_memory(Setup *setup, const Model *model) {
    Context *context = setup->context;
    const Partition *partition = &setup->partition;
    Profile profile = profile_of(model, &setup->options, &setup->method, context->ranks, context->threads);
    if (isinf(setup->options.memory))
        return MRCM_OK;
    for (int s = SHAPES - 1; s >= 0; s--)
        if (setup->layout.shape[s].cells > 0)
            profile_set_shape(&profile, &setup->layout.shape[s]);
    profile_count_ports(&profile, &setup->patches);
    profile.links = (double)setup->problem.links.count / (double)MAX(box_size(setup->layout.own), 1);
    profile.terms = (double)setup->problem.terms.count / (double)MAX(box_size(setup->layout.own), 1);
    profile.steps = setup->problem.step > 0;
    profile.entry_share = setup->tree.entry_share;
    profile.single = setup->local.single;
    profile.labelled = setup->problem.regions.label != NULL;
    return footprint_decide(context, &setup->options, footprint_bytes(&profile, partition, context->rank, true),
                            footprint_bytes(&profile, partition, context->rank, false), &setup->local.keeps_factors);
}

int setup_build(Setup *setup, const Model *model, double shift) {
    if (setup->options.mode == MULTISCALE && setup->problem.links.any)
        return REFUSE(setup->context,
                      "multiscale mode cannot take links, such as those across faults: use converged mode");
    if (setup->options.mode == MULTISCALE && setup->problem.rock.coupling[0])
        return REFUSE(setup->context, "multiscale mode cannot take a full tensor: use converged mode");
    release_build(setup);
    connect_parts(setup, shift);
    TRY(agree_on(setup->context, decompose(setup)));
    TRY(check_memory(setup, model));
    TRY(agree_on(setup->context, lay_out(setup)));
    TRY(factor_stale_leaves(setup));
    setup->is_built = true;
    setup->built_size = setup->arena.taken;
    return MRCM_OK;
}

/* Whether the batches, and the memory, are still fit for the problem. */
static bool layout_still_fits(const Setup *setup) {
    const Layout *layout = &setup->layout;
    for (int64_t l = 0; l < layout_leaf_count(layout); l++)
        if (layout->leaf[l].batch == NO_BATCH && leaf_is_live(&setup->problem, &layout->leaf[l]))
            return false;
    return (!setup->local.single || suits_single(setup, KEPT_SINGLE_CONTRAST)) &&
           setup->sweeper.threads == setup->context->threads &&
           (double)setup->arena.taken < MOST_GROWTH * (double)setup->built_size;
}

int setup_update(Setup *setup, bool faces_may_differ, bool *possible) {
    const double drift = setup->options.drift;
    const bool fits =
        setup->options.mode == CONVERGED && layout_still_fits(setup) &&
        (!faces_may_differ || coefficients_reload(&setup->sweeper, &setup->problem, drift, &setup->patches));
    *possible = comm_max_one(setup->context, !fits) == 0;
    if (!*possible)
        return MRCM_OK;
    const int status = place_terms(setup);
    TRY(agree_on(setup->context, status == MRCM_OK ? grow_patches(setup) : status));
    return factor_stale_leaves(setup);
}

void setup_release(Setup *setup) {
    release_build(setup);
    problem_release(&setup->problem);
    arena_release(&setup->partition_arena);
    *setup = (Setup){0};
}

int setup_vectors(Arena *arena, const Setup *setup, VectorName first, VectorSet *set) {
    const int status = vectors_create(arena, &setup->layout, setup->recursion.length, first, set);
    if (setup->a.multipoint)
        set->crossed = arena_take(arena, setup->layout.length, sizeof *set->crossed);
    return agree_on(setup->context, status);
}
