/* The public life cycle of a solver: when to set up, update or start again. */
#include "solver/solver.h"

#include "solver/case/fixed_flow.h"
#include "solver/modes/converged.h"
#include "solver/modes/multiscale.h"
#include "solver/threads.h"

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
    if (solver->setup.context)
        memory_stop_recycling(solver->setup.context);
    setup_release(&solver->setup);
    memory_release(solver->guess);
    memory_release(solver->state.before);
    gauge_release(&solver->state.gauge);
    trend_release(&solver->trend);
    memory_release(solver);
}

static int adopt_options(Solver *solver, const Options *options, bool structural) {
    if (structural && solver->queued.count > 0)
        return REFUSE(solver->model->context, "the method cannot change while right-hand sides are queued");
    if (structural)
        setup_release(&solver->setup);
    solver->options = solver->setup.options = *options;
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

int solver_take_guess(Solver *solver, const double *pressure) {
    double *copy = NULL;
    TRY(model_copy_block(solver->model, "the guess", pressure, &copy));
    memory_release(solver->guess);
    solver->guess = copy;
    return MRCM_OK;
}

int mrcm_solver_set_guess(mrcm_solver *solver, const double *pressure) {
    context_enter(solver->model->context);
    return solver_take_guess(solver, pressure);
}

static int refuse_if_queued(const Solver *solver) {
    if (solver->queued.count == 0 || problem_is_current(&solver->setup.problem, solver->model))
        return MRCM_OK;
    return REFUSE(solver->model->context, "queued right-hand sides must share one matrix, but the rock, a well, a "
                                          "leak, the set of fixed cells or the kind of a boundary has changed");
}

/* Brings the rock and its regions up to the model. */
static int follow_model(Solver *solver) {
    Setup *setup = &solver->setup;
    Problem *problem = &setup->problem;
    const Model *model = solver->model;
    Method method;
    if (setup->context && problem_is_current(problem, model)) {
        if (problem_is_in_state(problem, &solver->state))
            return MRCM_OK;
        solver->terms_outdated = true;
        return problem_follow_state(model, &solver->state, problem);
    }
    TRY(refuse_if_queued(solver));
    TRY(method_choose(model->context, &solver->options, model->grid.hi, texture_of(model), &method));
    solver->outdated = true;
    if (setup->context && method_is_near(&method, &setup->method))
        return problem_gather(model, &solver->state, problem->rock.own, problem);
    setup_release(setup);
    return setup_open(model, &solver->state, &solver->options, &method, setup);
}

static int queue_case(Solver *solver, const double *guess) {
    Cases *queued = &solver->queued;
    TRY(follow_model(solver));
    TRY(agree_on(solver->model->context,
                 memory_reserve(solver->model->context, &queued->item, queued->count + 1, sizeof(Case))));
    Case *rhs = &queued->item[queued->count++];
    TRY(case_create(solver->model, &solver->state, &solver->setup.problem, guess, rhs));
    rhs->time = solver->step_end;
    return MRCM_OK;
}

static int assign_roles(Solver *solver) {
    const Cases *queued = &solver->queued;
    const RegionSummary **summaries = memory_take(solver->model->context, queued->count, sizeof(RegionSummary *));
    if (!summaries)
        return MRCM_ERROR_MEMORY;
    for (int c = 0; c < queued->count; c++)
        summaries[c] = queued->item[c].summary;
    const int status = problem_assign_roles(queued->count, summaries, &solver->setup.problem, &solver->outdated);
    memory_release(summaries);
    return status;
}

/* Past a contrast of about 1e15, round-off makes pivots negative. A slightly heavier diagonal cures
 * that, and the iteration or the refinement takes its error out again. */
static int factor(Solver *solver) {
    static const double SHIFTS[] = {0, 1e-14, 1e-12, 1e-9};
    Setup *setup = &solver->setup;
    const bool corrected = solver->options.mode == CONVERGED || solver->options.downscale;
    bool updated = false;
    int status = MRCM_OK;
    if (setup->is_built) {
        solver->options.updates = setup->options.updates = solver->options.mode == CONVERGED;
        status = setup_update(setup, solver->outdated, &updated);
    }
    for (int s = 0; s < (corrected ? LENGTH(SHIFTS) : 1) && (status == MRCM_ERROR || (status == MRCM_OK && !updated));
         s++) {
        memory_stop_recycling(context_enter(setup->context));
        status = setup_build(setup, solver->model, SHIFTS[s]);
        updated = true;
    }
    return status;
}

static int set_up(Solver *solver) {
    Setup *setup = &solver->setup;
    Context *context = solver->model->context;
    TRY(agree_on(context, assign_roles(solver)));
    if (comm_max_one(context,
                     solver->outdated || solver->terms_outdated || setup->sweeper.threads != context->threads) == 0)
        return MRCM_OK;
    context_progress(context, "setting up", 0, 0);
    TRY(factor(solver));
    solver->outdated = solver->terms_outdated = false;
    solver->effort.factored_leaves += setup->factored_leaves;
    return MRCM_OK;
}

/* Moves the set-up's clocks into the solver's account. */
static void collect_clocks(Solver *solver) {
    Setup *setup = &solver->setup;
    for (int w = 0; w < setup->sweeper.threads; w++) {
        solver->effort.mmbf += setup->sweeper.workspace[w].leaf_seconds / setup->sweeper.threads;
        setup->sweeper.workspace[w].leaf_seconds = 0;
    }
    solver->effort.interface += setup->recursion.seconds;
    setup->recursion.seconds = 0;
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
        setup_release(&solver->setup);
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
    Setup *setup = &solver->setup;
    const Cases *cases = &solver->queued;
    const bool multiscale = solver->options.mode == MULTISCALE;
    context_progress(setup->context, "solving", 0, 0);
    /* The paper's whole patches may span several regions, which must then share their datum. */
    for (int c = 0; c < cases->count; c++)
        TRY(case_prepare(&setup->problem.regions, setup->method.rule.whole, &cases->item[c]));
    for (int c = 0; c < cases->count; c += multiscale ? 1 : MOST_SYSTEMS)
        TRY(multiscale ? solve_multiscale(setup, &cases->item[c])
                       : solve_converged(setup, MIN(cases->count - c, MOST_SYSTEMS), &cases->item[c]));
    for (Case *rhs = cases->item; rhs < cases->item + cases->count; rhs++) {
        TRY(result_open_fixed_cells(&rhs->arena, &setup->problem, &rhs->terms, &rhs->result));
        TRY(result_close_passages(&rhs->arena, &setup->problem.rock, &rhs->result));
    }
    return MRCM_OK;
}

int mrcm_solver_setup(mrcm_solver *solver) {
    context_enter(solver->model->context);
    return run_step(solver, setup_step, &solver->effort.setup);
}

int mrcm_solver_queue(mrcm_solver *solver) {
    Context *context = context_enter(solver->model->context);
    if (solver->model->has_floors)
        return REFUSE(context, "leaks with floors cannot be queued: each right-hand side has a matrix of its own");
    solver->state.step = 0;
    return run_step(solver, queue_step, &solver->effort.setup);
}

void solver_forget_results(Solver *solver) {
    release_cases(&solver->solved);
}

int solver_run(Solver *solver) {
    solver_forget_results(solver);
    if (solver->queued.count == 0)
        TRY(run_step(solver, queue_step, &solver->effort.setup));
    TRY(run_step(solver, setup_step, &solver->effort.setup));
    TRY(run_step(solver, solve_step, &solver->effort.solve));
    solver->solved = solver->queued;
    solver->queued = (Cases){0};
    solver->selected = 0;
    return MRCM_OK;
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

int solver_copy_pressure(const Solver *solver, double **pressure) {
    const Model *model = solver->model;
    const Result *result = &solver->solved.item[solver->selected].result;
    *pressure = memory_take(model->context, box_size(model->block), sizeof **pressure);
    const int status = comm_move(model->context, result->pressure, result->own, result->own, *pressure, model->block);
    if (status != MRCM_OK) {
        memory_release(*pressure);
        *pressure = NULL;
    }
    return status;
}

mrcm_report *mrcm_solver_report(const mrcm_solver *solver) {
    return solver->solved.count > 0 ? solver->solved.item[solver->selected].report : NULL;
}
