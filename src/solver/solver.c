/* The public life cycle of a solver: when to set up, update or start again. */
#include "solver/solver.h"

#include "solver/merge/cholesky.h"

#include <math.h>
#include <string.h>

int mrcm_solver_create(mrcm_model *model, mrcm_solver **solver) {
    TRY(take_agreed(context_enter(model->context), sizeof **solver, solver));
    **solver = (Solver){.model = model, .options = options_default()};
    return MRCM_OK;
}

static void release_cases(Cases *cases) {
    for (int c = 0; c < cases->count; c++)
        case_release(&cases->item[c]);
    memory_release(cases->item);
    *cases = (Cases){0};
}

void mrcm_solver_destroy(mrcm_solver *solver) {
    if (!solver)
        return;
    release_cases(&solver->queued);
    release_cases(&solver->solved);
    hierarchy_release(&solver->hierarchy);
    memory_release(solver->guess);
    memory_release(solver);
}

static int adopt_options(Solver *solver, const Options *options, bool structural) {
    if (structural && solver->queued.count > 0)
        return REFUSE(solver->model->context, "the method cannot change while right-hand sides are queued");
    if (structural)
        hierarchy_release(&solver->hierarchy);
    solver->options = solver->hierarchy.options = *options;
    return MRCM_OK;
}

int mrcm_solver_set(mrcm_solver *solver, const char *option, const char *value) {
    Options options = solver->options;
    bool structural = false;
    TRY(options_set(context_enter(solver->model->context), &options, option, value, &structural));
    return adopt_options(solver, &options, structural);
}

int mrcm_solver_set_basis(mrcm_solver *solver, int modes, mrcm_basis_function *function, void *data) {
    Options options = solver->options;
    if (modes < 0 || modes >= MOST_MODES)
        return REFUSE(context_enter(solver->model->context), "a basis may have 0 to %d functions, not %d",
                      MOST_MODES - 1, modes);
    context_enter(solver->model->context);
    options.basis = (UserBasis){modes, function, data};
    return adopt_options(solver, &options, true);
}

int mrcm_solver_set_guess(mrcm_solver *solver, const double *pressure) {
    Context *context = context_enter(solver->model->context);
    const int64_t cells = box_size(solver->model->block);
    if (!pressure && cells > 0)
        context_record(context, MRCM_ERROR_INPUT, "the array for the guess is NULL");
    double *copy = memory_take(context, cells, sizeof *copy);
    if (copy && pressure)
        memcpy(copy, pressure, cells * sizeof *copy);
    const int status = agree(context);
    memory_release(status == MRCM_OK ? solver->guess : copy);
    if (status == MRCM_OK)
        solver->guess = copy;
    return status;
}

static int refuse_if_queued(const Solver *solver) {
    if (solver->queued.count == 0 || rock_is_current(&solver->hierarchy.problem.rock, solver->model))
        return MRCM_OK;
    return REFUSE(
        solver->model->context,
        "queued right-hand sides must share one matrix, but the rock, a well or the kind of a boundary has changed");
}

/* Brings the rock and its regions up to the model. */
static int follow_model(Solver *solver) {
    Hierarchy *hierarchy = &solver->hierarchy;
    Problem *problem = &hierarchy->problem;
    const Model *model = solver->model;
    Method method;
    if (hierarchy->context && rock_is_current(&problem->rock, model))
        return MRCM_OK;
    TRY(refuse_if_queued(solver));
    TRY(method_choose(model->context, &solver->options, model->grid.hi, texture_of(model), &method));
    solver->outdated = true;
    if (hierarchy->context && method_is_near(&method, &hierarchy->outline.method)) {
        TRY(rock_gather(model, problem->rock.own, &problem->rock));
        return regions_label(&problem->rock, &problem->regions);
    }
    hierarchy_release(hierarchy);
    return hierarchy_open(model, &solver->options, &method, hierarchy);
}

static int queue_case(Solver *solver, const double *guess) {
    Cases *queued = &solver->queued;
    TRY(follow_model(solver));
    TRY(agree_on(solver->model->context,
                 memory_reserve(solver->model->context, &queued->item, queued->count + 1, sizeof(Case))));
    return case_create(solver->model, &solver->hierarchy.problem, guess, &queued->item[queued->count++]);
}

/* A region takes part if any queued right-hand side needs it. */
static int assign_roles(Solver *solver) {
    Problem *problem = &solver->hierarchy.problem;
    const Regions *regions = &problem->regions;
    RESERVE(solver->model->context, problem->role, regions->count);
    RESERVE(solver->model->context, problem->grounds, regions->count);
    problem->all_live = true;
    for (int piece = 0; piece < regions->count; piece++) {
        const Facts *facts = &solver->queued.item[0].facts[piece];
        Role role = is_anchored(facts) ? ANCHORED : DEAD;
        for (int c = 0; c < solver->queued.count; c++)
            role = is_floating(&solver->queued.item[c].facts[piece]) ? FLOATING : role;
        solver->outdated |= role != problem->role[piece];
        problem->role[piece] = (uint8_t)role;
        problem->grounds[piece] = role == FLOATING && facts->name == regions->name[piece];
        problem->all_live &= role != DEAD;
    }
    return MRCM_OK;
}

/* Past a contrast of about 1e15, round-off makes pivots negative. A slightly heavier diagonal cures
 * that, and the iteration or the refinement takes its error out again. */
static int factor(Solver *solver) {
    static const double SHIFTS[] = {0, 1e-14, 1e-12, 1e-9};
    Hierarchy *hierarchy = &solver->hierarchy;
    const bool corrected = solver->options.mode == CONVERGED || solver->options.downscale;
    bool updated = false;
    int status = MRCM_OK;
    if (hierarchy->first_size > 0) {
        solver->options.updates = hierarchy->options.updates = solver->options.mode == CONVERGED;
        status = hierarchy_update(hierarchy, &updated);
    }
    for (int s = 0; s < (corrected ? LENGTH(SHIFTS) : 1) && (status == MRCM_ERROR || (status == MRCM_OK && !updated));
         s++) {
        context_enter(hierarchy->context);
        status = hierarchy_build(hierarchy, solver->model, SHIFTS[s]);
        updated = true;
    }
    return status;
}

static int set_up(Solver *solver) {
    Hierarchy *hierarchy = &solver->hierarchy;
    Context *context = solver->model->context;
    TRY(agree_on(context, assign_roles(solver)));
    if (comm_max_one(context, solver->outdated || hierarchy->workspaces != context->threads) == 0)
        return MRCM_OK;
    context_progress(context, "setting up", 0, 0);
    TRY(factor(solver));
    solver->outdated = false;
    solver->effort.factored_leaves += hierarchy->factored_leaves;
    return MRCM_OK;
}

/* Moves the hierarchy's clocks into the solver's account. */
static void collect_clocks(Solver *solver) {
    Hierarchy *hierarchy = &solver->hierarchy;
    for (int w = 0; w < hierarchy->workspaces; w++) {
        solver->effort.mmbf += hierarchy->workspace[w].leaf_seconds / hierarchy->workspaces;
        hierarchy->workspace[w].leaf_seconds = 0;
    }
    solver->effort.interface += hierarchy->recursion.seconds;
    hierarchy->recursion.seconds = 0;
}

/* Runs one collective step with the thread settings and the clocks that all of them need. A failure
 * drops the queue and the set-up, so that the next call starts from the model. */
static int run_step(Solver *solver, int (*step)(Solver *), double *seconds) {
    Context *context = solver->model->context;
    const ThreadSettings settings = threads_restrict(context->threads);
    const Traffic before = context->traffic;
    const double start = wall_time();
    const int status = step(solver);
    *seconds += wall_time() - start;
    threads_restore(settings);
    collect_clocks(solver);
    solver->effort.traffic.seconds += context->traffic.seconds - before.seconds;
    solver->effort.traffic.messages += context->traffic.messages - before.messages;
    solver->effort.traffic.bytes += context->traffic.bytes - before.bytes;
    if (status != MRCM_OK) {
        release_cases(&solver->queued);
        hierarchy_release(&solver->hierarchy);
    }
    return status;
}

static int queue_step(Solver *solver) {
    const int status = queue_case(solver, solver->guess);
    memory_release(solver->guess);
    solver->guess = NULL;
    return status;
}

static int setup_step(Solver *solver) {
    if (solver->queued.count > 0) {
        TRY(refuse_if_queued(solver));
        return set_up(solver);
    }
    TRY(queue_case(solver, NULL));
    TRY(set_up(solver));
    release_cases(&solver->queued);
    return MRCM_OK;
}

static int solve_step(Solver *solver) {
    Hierarchy *hierarchy = &solver->hierarchy;
    const Cases *cases = &solver->queued;
    const bool multiscale = solver->options.mode == MULTISCALE;
    context_progress(hierarchy->context, "solving", 0, 0);
    for (int c = 0; c < cases->count; c++)
        TRY(case_prepare(hierarchy, &cases->item[c]));
    for (int c = 0; c < cases->count; c += multiscale ? 1 : MOST_COLUMNS)
        TRY(multiscale ? solve_multiscale(hierarchy, &cases->item[c])
                       : solve_converged(hierarchy, MIN(cases->count - c, MOST_COLUMNS), &cases->item[c]));
    return MRCM_OK;
}

int mrcm_solver_setup(mrcm_solver *solver) {
    context_enter(solver->model->context);
    return run_step(solver, setup_step, &solver->effort.setup);
}

int mrcm_solver_queue(mrcm_solver *solver) {
    context_enter(solver->model->context);
    return run_step(solver, queue_step, &solver->effort.setup);
}

static int check_convergence(const Solver *solver) {
    const double tolerance = solver->options.tolerance;
    for (const Case *rhs = solver->solved.item; rhs < solver->solved.item + solver->solved.count; rhs++) {
        if (!isfinite(rhs->residual) || !isfinite(rhs->balance.worst_cell))
            return FAIL(solver->model->context, MRCM_ERROR,
                        "the pressure overflowed: the sources are too strong for the permeability");
        if (solver->options.mode == MULTISCALE || case_has_converged(rhs, tolerance))
            continue;
        if (rhs->residual <= tolerance)
            return FAIL(
                solver->model->context, MRCM_NOT_CONVERGED,
                "not converged after %d iterations: inflow and outflow still differ by %.2g of the through-flow",
                rhs->iterations, fabs(rhs->balance.net_inflow) / rhs->balance.through_flow);
        return FAIL(solver->model->context, MRCM_NOT_CONVERGED,
                    "not converged after %d iterations: the residual is %.2g, above the tolerance of %.2g%s",
                    rhs->iterations, rhs->residual, tolerance,
                    rhs->iterations < solver->options.max_iterations
                        ? ", and round-off prevents a smaller one at this contrast; a larger tol would accept it"
                        : "");
    }
    return MRCM_OK;
}

static int report_all(Solver *solver, bool compare) {
    for (int c = 0; c < solver->solved.count; c++)
        TRY(summarize(solver, &solver->solved.item[c]));
    return compare ? compare_with_converged(solver) : MRCM_OK;
}

int mrcm_solver_solve(mrcm_solver *solver) {
    const bool as_it_is = solver->queued.count == 0;
    context_enter(solver->model->context);
    release_cases(&solver->solved);
    if (as_it_is)
        TRY(mrcm_solver_queue(solver));
    TRY(mrcm_solver_setup(solver));
    TRY(run_step(solver, solve_step, &solver->effort.solve));
    solver->solved = solver->queued;
    solver->queued = (Cases){0};
    solver->selected = 0;
    const int status = report_all(solver, as_it_is && solver->options.compare && solver->options.mode == MULTISCALE);
    solver->effort = (Effort){0};
    if (status != MRCM_OK)
        release_cases(&solver->solved);
    return status == MRCM_OK ? check_convergence(solver) : status;
}

int mrcm_solver_select(mrcm_solver *solver, int index) {
    if (index < 0 || index >= solver->solved.count)
        return REFUSE(context_enter(solver->model->context), "there is no result number %d: the last solve gave %d",
                      index, solver->solved.count);
    solver->selected = index;
    return MRCM_OK;
}

int solver_selected(const Solver *solver, const Case **rhs) {
    if (solver->solved.count == 0)
        return REFUSE(solver->model->context, "there is no result yet: solve first");
    *rhs = &solver->solved.item[solver->selected];
    return MRCM_OK;
}

int mrcm_solver_get(const mrcm_solver *solver, int field, double *values) {
    const Model *model = solver->model;
    Context *context = context_enter(model->context);
    const Case *rhs = NULL;
    TRY(solver_selected(solver, &rhs));
    if (field < MRCM_PRESSURE || field > MRCM_FLUX_Z)
        return REFUSE(context, "there is no field number %d", field);
    if (!values && !box_is_empty(model->block))
        context_record(context, MRCM_ERROR_INPUT, "the array for the result is NULL");
    const Box own = rhs->result.own;
    const int axis = field - MRCM_FLUX_X;
    if (field == MRCM_PRESSURE)
        return comm_move(context, rhs->result.pressure, own, own, values, model->block);
    return comm_move(context, rhs->result.flux[axis], box_faces(own, axis), box_own_faces(own, model->grid, axis),
                     values, box_faces(model->block, axis));
}

mrcm_report *mrcm_solver_report(const mrcm_solver *solver) {
    return solver->solved.count > 0 ? solver->solved.item[solver->selected].report : NULL;
}
