#include "solver/floors.h"

#include "solver/modes/stopping.h"

/* The share of the through-flow that leaks on the wrong side of their floors may carry. */
static const double MISFLOW_AIM = 1e-7;
/* A cell this near to its leak's pressure, as a share of that, is read from the leak's rate. */
static const double NEAR = 1e-6;

/* Collective: the selected result's pressure. Release it even if this fails. */
static int read_gauge(const Solver *solver, Gauge *gauge) {
    const Model *model = solver->model;
    const Case *rhs = &solver->solved.item[solver->selected];
    const Result *result = &rhs->result;
    TRY(solver_copy_pressure(solver, &gauge->rounded));
    double *rest = memory_take(model->context, box_size(result->own), sizeof *rest);
    gauge->rest = memory_take(model->context, box_size(model->block), sizeof *rest);
    for (int64_t t = 0; t < rhs->terms.first_of_wells && rest; t++) {
        const Term *term = &rhs->terms.term[t];
        if (term->kind != LEAK_TERM || !(fabs(result->term_rate[t]) < NEAR * term->conductance * fabs(term->pressure)))
            continue;
        const int64_t cell = box_index(result->own, term->cell);
        rest[cell] = term->pressure - result->pressure[cell] - result->term_rate[t] / term->conductance;
    }
    const int status = comm_move(model->context, rest, result->own, result->own, gauge->rest, model->block);
    memory_release(rest);
    return status;
}

static double leak_rate(const Model *model, Gauge gauge, const Leak *leak) {
    const double *fixed = model->property[MRCM_FIXED], above = gauge_above(model, gauge, leak, leak->pressure);
    if (isnan(above) || (fixed && !isnan(fixed[box_index(model->block, leak->cell)])))
        return 0;
    return leak->conductance / model->viscosity *
           (leak_is_at_floor(model, leak, gauge) ? leak->pressure - leak->floor : 0 - above);
}

int mrcm_solver_get_leak_rates(const mrcm_solver *solver, double *rates) {
    const Model *model = solver->model;
    Context *context = context_enter(model->context);
    const Case *rhs = NULL;
    Gauge gauge = {0};
    TRY(solver_selected(solver, &rhs));
    if (rhs->model_revision != model->revision)
        return REFUSE(context, "the model has changed since the solve: solve again first");
    if (!rates && model->leaks > 0)
        context_record(context, MRCM_ERROR_INPUT, "the array for the leaks' rates is NULL");
    const int status = read_gauge(solver, &gauge);
    for (int64_t l = 0; l < model->leaks && rates && status == MRCM_OK; l++)
        rates[l] = leak_rate(model, gauge, &model->leak[l]);
    gauge_release(&gauge);
    return status;
}

/* The leaks that a new gauge would switch, on all ranks. */
typedef struct {
    double count, rising;    /* the second leave their floors */
    double misflow, largest; /* the sum of the rates by which they are wrong, and the largest of them */
    double at_floor;         /* leaks, before the switch */
    double worst;            /* the place in the grid of the cell with the largest misflow */
} Switches;

/* The rate by which a leak that must switch is wrong. A drained region has no pressure at all, and its leaks must come
 * back. */
static double misflow_of(const Model *model, Gauge gauge, const Leak *leak) {
    const double above = gauge_above(model, gauge, leak, leak->floor);
    return isnan(above) ? DBL_MAX : leak->conductance / model->viscosity * fabs(above);
}

/* Collective. */
static Switches find_switches(const Model *model, Gauge old, Gauge new) {
    double sums[4] = {0}, largest = -1, place = -1;
    for (int64_t l = 0; l < model->leaks; l++) {
        const Leak *leak = &model->leak[l];
        const bool was_at_floor = leak_is_at_floor(model, leak, old);
        sums[3] += was_at_floor;
        if (was_at_floor == leak_is_at_floor(model, leak, new))
            continue;
        const double misflow = misflow_of(model, new, leak);
        sums[0]++;
        sums[1] += was_at_floor;
        sums[2] += misflow;
        place = misflow > largest ? (double)box_index(model->grid, leak->cell) : place;
        largest = MAX(largest, misflow);
    }
    comm_sum(model->context, sums, LENGTH(sums));
    const double worst = comm_max_one(model->context, largest);
    return (Switches){sums[0], sums[1], sums[2],
                      worst,   sums[3], comm_max_one(model->context, worst == largest ? place : -1)};
}

/* The fluxes are known no better than the cells balance. */
static double slight_misflow(const Solver *solver) {
    const Balance *balance = &solver->solved.item->balance;
    return stopping_leeway(solver->options.tolerance) * MISFLOW_AIM * balance->through_flow + balance->imbalance;
}

/* A still pocket lies at the level of its lowest drain, which round-off may switch off. Several such pockets would
 * drain and fill in turn for ever, so slight falls wait until nothing else switches. */
static void put_off_slight_falls(const Model *model, double slight, Gauge old, Gauge new) {
    for (int64_t l = 0; l < model->leaks; l++) {
        const Leak *leak = &model->leak[l];
        const int64_t cell = box_index(model->block, leak->cell);
        if (leak_is_at_floor(model, leak, old) || !leak_is_at_floor(model, leak, new) ||
            misflow_of(model, new, leak) > slight)
            continue;
        new.rounded[cell] = leak->floor;
        new.rest[cell] = 0;
    }
}

/* Collective: makes the result's gauge the one that decides about the floors. */
static int take_gauge(Solver *solver, bool has_risen, Switches *switches) {
    State *state = &solver->state;
    Gauge gauge = {0};
    const int status = read_gauge(solver, &gauge);
    if (status == MRCM_OK)
        *switches = find_switches(solver->model, state->gauge, gauge);
    if (status == MRCM_OK && has_risen && switches->largest > slight_misflow(solver))
        put_off_slight_falls(solver->model, slight_misflow(solver), state->gauge, gauge);
    gauge_release(status == MRCM_OK ? &state->gauge : &gauge);
    state->gauge = status == MRCM_OK ? gauge : state->gauge;
    state->revision += switches->count > 0;
    return status;
}

/* Collective: a time step starts from the set that its guess foretells, which mostly saves a round. */
static void foresee(Solver *solver) {
    const Model *model = solver->model;
    const Gauge gauge = solver->state.gauge;
    bool moved = false;
    if (solver->state.step == 0 || !solver->guess || !gauge.rounded)
        return;
    for (int64_t l = 0; l < model->leaks; l++) {
        const Leak *leak = &model->leak[l];
        const int64_t cell = box_index(model->block, leak->cell);
        const double above = solver->guess[cell] - leak->floor;
        if (!(fabs(above) > NEAR * fabs(leak->floor)) || (above < 0) == leak_is_at_floor(model, leak, gauge))
            continue;
        gauge.rounded[cell] = solver->guess[cell];
        moved = true;
    }
    solver->state.revision += comm_max_one(model->context, moved) > 0;
}

/* The set that an earlier solve left may leave a region with no fixed pressure. Starting afresh never does, unless
 * the answer itself has none. */
static int run_round(Solver *solver, int round) {
    int status = solver_run(solver);
    if (status == MRCM_ERROR_INPUT && round == 1 && solver->state.gauge.rounded) {
        context_enter(solver->model->context);
        gauge_release(&solver->state.gauge);
        solver->state.revision++;
        status = solver_run(solver);
    }
    if (status == MRCM_ERROR_INPUT && round > 1)
        return context_blame(solver->model->context, status, "with the leaks at their floors there is no steady state");
    return status;
}

/* A slight misflow can still hold a wrong pressure in tight rock, so it is left only once a leak has risen from its
 * floor after the first round: the switches are then round-off. */
int floors_settle(Solver *solver) {
    int iterations = 0;
    bool has_risen = false;
    if (!solver->model->has_floors)
        return solver_run(solver);
    if (solver->options.mode == MULTISCALE)
        return REFUSE(solver->model->context, "multiscale mode cannot take leaks with floors: use converged mode");
    foresee(solver);
    for (int round = 1;; round++) {
        Switches switches = {0};
        TRY(run_round(solver, round));
        TRY(take_gauge(solver, has_risen, &switches));
        Case *rhs = solver->solved.item;
        rhs->iterations = iterations += rhs->iterations;
        rhs->floors = (Floors){round, switches.at_floor, switches.count, (int64_t)switches.worst};
        has_risen |= round > 1 && switches.rising > 0;
        const bool is_cut_short = rhs->verdict != RIGHT && rhs->ending >= OUT_OF_TIME;
        if (switches.count == 0 || (has_risen && switches.misflow <= slight_misflow(solver)) || is_cut_short)
            return MRCM_OK;
        if (round >= solver->options.max_rounds) {
            rhs->verdict = STILL_SWITCHING;
            return MRCM_OK;
        }
        TRY(solver_take_guess(solver, solver->state.gauge.rounded));
    }
}
