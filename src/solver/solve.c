/* The public solve and time step: the answers, their reports, and the verdict. */
#include "solver/compare.h"
#include "solver/floors.h"
#include "solver/summary.h"

static int report_all(Solver *solver, bool compare) {
    for (int c = 0; c < solver->solved.count; c++)
        TRY(summarize(solver, &solver->solved.item[c]));
    return compare ? compare_with_converged(solver) : MRCM_OK;
}

static int solve_and_judge(Solver *solver) {
    const bool compare = solver->queued.count == 0 && solver->options.compare && solver->options.mode == MULTISCALE;
    int status = floors_settle(solver);
    if (status == MRCM_OK)
        status = report_all(solver, compare);
    solver->effort = (Effort){0};
    if (status != MRCM_OK)
        solver_forget_results(solver);
    return status == MRCM_OK ? judge_results(solver) : status;
}

int mrcm_solver_solve(mrcm_solver *solver) {
    memory_stop_recycling(context_enter(solver->model->context));
    solver->state.step = 0;
    return solve_and_judge(solver);
}

int mrcm_solver_restart(mrcm_solver *solver, double time, const double *pressure) {
    const Model *model = solver->model;
    Context *context = context_enter(model->context);
    double *copy = NULL;
    if (!isfinite(time))
        return REFUSE(context, "a time must be finite, not %g", time);
    if (comm_max_one(context, pressure != NULL) > 0)
        TRY(model_copy_block(model, "the pressure", pressure, &copy));
    memory_release(solver->state.before);
    trend_release(&solver->trend);
    solver->state.before = copy;
    solver->state.step = 0;
    solver->had_own_flow = false;
    solver->time = time;
    return MRCM_OK;
}

static int check_step(const Solver *solver, double time) {
    const Model *model = solver->model;
    if (!(time > solver->time && isfinite(time)))
        return REFUSE(model->context, "times must be finite and rise, but %.15g follows %.15g", time, solver->time);
    if (!model->property[MRCM_STORAGE])
        return REFUSE(model->context, "a time step needs a storage, and the model has none");
    if (!solver->state.before && !model->property[MRCM_INITIAL])
        return REFUSE(model->context, "a time step needs an initial pressure, and the model has none");
    if (solver->had_own_flow && model_has_default_flow(model))
        return REFUSE(model->context,
                      "the model has no boundary, source, well, fixed cell or leak left, so the default "
                      "pressures on xmin and xmax would start to act: to shut it in, give a source of 0");
    if (solver->options.mode == MULTISCALE)
        return REFUSE(model->context, "multiscale mode cannot take time steps: use converged mode");
    return solver->queued.count == 0 ? MRCM_OK : REFUSE(model->context, "solve the queue before a time step");
}

/* Steps that differ only by the rounding of their times are equal, and share a matrix. */
static void choose_step(Solver *solver, double time) {
    const double step = time - solver->time;
    if (!(fabs(step - solver->state.step) <= MIN(4 * DBL_EPSILON * fabs(time), 1e-9 * step)))
        solver->state.step = step;
    solver->step_end = time;
}

static int take_step(Solver *solver, double time) {
    const Model *model = solver->model;
    const int64_t cells = box_size(model->block);
    State *state = &solver->state;
    double *after = NULL;
    if (!state->before)
        TRY(model_copy_block(model, "the pressure", model->property[MRCM_INITIAL], &state->before));
    choose_step(solver, time);
    if (!solver->guess) {
        TRY(solver_take_guess(solver, state->before));
        trend_extend(&solver->trend, model->context->threads, cells, state->step, solver->guess);
    }
    TRY(solve_and_judge(solver));
    TRY(solver_copy_pressure(solver, &after));
    const int status = trend_add(model->context, cells, state->step, state->before, after, &solver->trend);
    memory_release(status == MRCM_OK ? state->before : after);
    TRY(status);
    state->before = after;
    solver->had_own_flow = !model_has_default_flow(model);
    solver->time = time;
    return MRCM_OK;
}

int mrcm_solver_step(mrcm_solver *solver, double time) {
    Context *context = context_enter(solver->model->context);
    TRY(check_step(solver, time));
    memory_recycle(context, true);
    const int status = take_step(solver, time);
    memory_recycle(context, false);
    return status;
}

double mrcm_solver_time(const mrcm_solver *solver) {
    return solver->time;
}
