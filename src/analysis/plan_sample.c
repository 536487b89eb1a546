#include "analysis/plan_sample.h"

#include "solver/solver.h"

#include <math.h>

/* A larger leaf is analysed at half its size, and is not sampled. */
enum { LARGEST_ANALYSED = 40000, LARGEST_SAMPLED = 8000 };

static double mean_width(const Plan *plan, int axis) {
    return (double)plan->method.tiling.cells[axis] / plan->method.tiling.leaves[axis];
}

static double mean_cells(const Plan *plan) {
    return mean_width(plan, 0) * mean_width(plan, 1) * mean_width(plan, 2);
}

void plan_window_size(const Plan *plan, int size[3]) {
    const int *cells = plan->method.tiling.cells;
    const double leaves =
        fmax(pow(8e4 / mean_cells(plan), cells[0] > 1 && cells[1] > 1 && cells[2] > 1 ? 1 / 3.0 : 0.5), 2);
    for (int axis = 0; axis < 3; axis++)
        size[axis] = mean_cells(plan) > LARGEST_SAMPLED
                         ? 1
                         : (int)fmin(round(round(leaves) * mean_width(plan, axis)), cells[axis]);
}

int plan_shape(Context *context, Plan *plan) {
    const Tiling *tiling = &plan->method.tiling;
    Arena arena = {.context = context};
    Factorizer factorizer;
    Shape shape = {0};
    int n[3];
    for (int axis = 0; axis < 3; axis++)
        n[axis] = (int)lround(mean_width(plan, axis));
    while (box_size(box_of(n)) > LARGEST_ANALYSED)
        for (int axis = 0; axis < 3; axis++)
            n[axis] = (n[axis] + 1) / 2;
    int status = factorizer_create(&arena, 0, &factorizer);
    if (status == MRCM_OK)
        status = shape_create(&arena, &factorizer.common, n, (bool[]){false, false, false},
                              tiling_is_supernodal(tiling), &shape);
    if (status == MRCM_OK)
        profile_set_shape(&plan->profile, &shape);
    shape_release(&factorizer.common, &shape);
    factorizer_release(&factorizer);
    arena_release(&arena);
    /* Until a sample says better: uniform rock, where an adaptive patch has about (tau / 2)^2 faces. */
    const PatchRule *rule = &plan->method.rule;
    for (int axis = 0; axis < 3; axis++) {
        plan->profile.ports[axis] = plan->profile.modes;
        for (int which = 0; which < 2; which++) {
            const double width = mean_width(plan, tangent_axis(axis, which));
            plan->profile.ports[axis] *= fmin(
                rule->adaptive ? ceil(2 * width / fmax(rule->tau, 2)) : rule->tiles[tangent_axis(axis, which)], width);
        }
    }
    plan->iterations = plan->profile.options.mode == MULTISCALE ? 0 : 12;
    return status;
}

static double doubled_share(const Layout *layout) {
    int doubled = 0;
    for (int b = 0; b < layout_batch_count(layout); b++)
        doubled += layout->batch[b].spare_full != NULL;
    return (double)doubled / MAX(layout_batch_count(layout), 1);
}

static void add_to_means(Plan *plan, const Solver *solver) {
    const Setup *setup = &solver->setup;
    const double weight = 1.0 / ++plan->samples;
    Profile *profile = &plan->profile, sample = *profile;
    profile_count_ports(&sample, &setup->patches);
    for (int axis = 0; axis < 3; axis++)
        profile->ports[axis] += weight * (sample.ports[axis] - profile->ports[axis]);
    profile->links +=
        weight * ((double)setup->problem.links.count / (double)box_size(setup->problem.rock.grid) - profile->links);
    profile->entry_share += weight * (setup->tree.entry_share - profile->entry_share);
    profile->spread += weight * (sample.spread - profile->spread);
    profile->live += weight * ((solver->setup.problem.regions.active > 0 ? sample.live : 0) - profile->live);
    profile->doubled += weight * (doubled_share(&setup->layout) - profile->doubled);
    profile->falls_back |= solver->solved.item->iterations > 0 && solver->solved.item->precision == FULL;
    profile->single &= setup->local.single || setup->problem.regions.active == 0;
    profile->labelled |= setup->problem.regions.label != NULL;
    /* The hardest part of a model sets the pace. */
    plan->iterations = fmax(plan->samples > 1 ? plan->iterations : 0, solver->solved.item->iterations);
}

int plan_add_sample(Plan *plan, Model *window) {
    Solver *solver = NULL;
    if (mean_cells(plan) > LARGEST_SAMPLED)
        return MRCM_OK;
    TRY(mrcm_model_clear_flow(window));
    TRY(mrcm_solver_create(window, &solver));
    solver->options = plan->profile.options;
    solver->options.tau = plan->method.rule.tau;
    solver->options.compare = false;
    solver->options.levels = MIN(plan->method.levels, 2);
    solver->options.memory = INFINITY;
    solver->options.max_iterations = MIN(solver->options.max_iterations, 200);
    for (int axis = 0; axis < 3; axis++)
        solver->options.subdomains[axis] = MAX((int)lround(window->grid.hi[axis] / mean_width(plan, axis)), 1);
    int status = mrcm_solver_solve(solver);
    if (status == MRCM_NOT_CONVERGED)
        status = context_enter(window->context)->status;
    if (status == MRCM_OK)
        add_to_means(plan, solver);
    mrcm_solver_destroy(solver);
    return status;
}
