#include "solver/floors.h"

#include "solver/modes/stopping.h"

/* The share of the through-flow that leaks on the wrong side of their floors may carry. */
static const double MISFLOW_AIM = 1e-7;

/* The leaks that a pressure would switch, on all ranks. */
typedef struct {
    double count, misflow; /* the sum of the rates by which they are wrong */
    double at_floor;       /* leaks, before the switch */
    double worst;          /* the place in the grid of the cell with the largest misflow */
} Switches;

/* Collective. A drained region has no pressure at all, and its leaks must come back. */
static Switches find_switches(const Model *model, const double *level, const double *pressure) {
    double sums[3] = {0}, largest = -1, place = -1;
    for (int64_t l = 0; l < model->leaks; l++) {
        const Leak *leak = &model->leak[l];
        const int64_t cell = box_index(model->block, leak->cell);
        const bool was_at_floor = leak_is_at_floor(model, leak, level);
        sums[2] += was_at_floor;
        if (was_at_floor == leak_is_at_floor(model, leak, pressure))
            continue;
        const double misflow =
            isnan(pressure[cell]) ? DBL_MAX : leak->conductance / model->viscosity * fabs(pressure[cell] - leak->floor);
        sums[0]++;
        sums[1] += misflow;
        place = misflow > largest ? (double)box_index(model->grid, leak->cell) : place;
        largest = MAX(largest, misflow);
    }
    comm_sum(model->context, sums, LENGTH(sums));
    const bool has_worst = comm_max_one(model->context, largest) == largest;
    return (Switches){sums[0], sums[1], sums[2], comm_max_one(model->context, has_worst ? place : -1)};
}

/* The fluxes are known no better than the cells balance. */
static bool stands(const Solver *solver, Switches switches) {
    const Balance *balance = &solver->solved.item->balance;
    return switches.misflow <=
           stopping_leeway(solver->options.tolerance) * MISFLOW_AIM * balance->through_flow + balance->imbalance;
}

/* Collective: makes the result's pressure the one that decides about the floors. */
static int take_level(Solver *solver, Switches *switches) {
    State *state = &solver->state;
    double *pressure = NULL;
    TRY(solver_copy_pressure(solver, &pressure));
    *switches = find_switches(solver->model, state->level, pressure);
    memory_release(state->level);
    state->level = pressure;
    state->revision += switches->count > 0;
    return MRCM_OK;
}

static void lift_all(State *state) {
    memory_release(state->level);
    state->level = NULL;
    state->revision++;
}

/* The set that an earlier solve left may leave a region with no fixed pressure. Starting afresh never does, unless
 * the answer itself has none. */
static int run_round(Solver *solver, int round) {
    int status = solver_run(solver);
    if (status == MRCM_ERROR_INPUT && round == 1 && solver->state.level) {
        context_enter(solver->model->context);
        lift_all(&solver->state);
        status = solver_run(solver);
    }
    if (status == MRCM_ERROR_INPUT && round > 1)
        return context_blame(solver->model->context, status, "with the leaks at their floors there is no steady state");
    return status;
}

int floors_settle(Solver *solver) {
    int iterations = 0;
    if (!solver->model->has_floors)
        return solver_run(solver);
    if (solver->options.mode == MULTISCALE)
        return REFUSE(solver->model->context, "multiscale mode cannot take leaks with floors: use converged mode");
    for (int round = 1;; round++) {
        Switches switches;
        TRY(run_round(solver, round));
        TRY(take_level(solver, &switches));
        Case *rhs = solver->solved.item;
        rhs->iterations = iterations += rhs->iterations;
        rhs->floors = (Floors){round, switches.at_floor, switches.count, (int64_t)switches.worst};
        if (stands(solver, switches) || rhs->ending >= OUT_OF_TIME)
            return MRCM_OK;
        if (round >= solver->options.max_rounds) {
            rhs->verdict = STILL_SWITCHING;
            return MRCM_OK;
        }
        TRY(solver_take_guess(solver, solver->state.level));
    }
}
