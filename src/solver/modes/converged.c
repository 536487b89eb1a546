/* Converged mode: preconditioned conjugate gradients, and when to stop it. */
#include "solver/case/case.h"
#include "solver/operator/operator.h"

#include <math.h>

/* The iteration aims below the bound, so that the rate at either end is itself good to 1e-6. */
static const double BALANCE_AIM = BALANCE_TOLERANCE / 2;

/* Where permeable rock at the inlet makes |b| huge, the residual and the net balance can both be small
 * while cells inside are far out. So the residual must also be small beside the through-flow, and the last
 * step beside the pressure. Each bound is this at the default tolerance, and loosens with a larger one. */
static const double CELL_AIM = 1e-6, STEP_AIM = 1e-5, DEFAULT_TOLERANCE = 1e-8;

/* Past this ratio of a direction's gross energy to its energy, rounding it would show in the answer. */
static const double MOST_CANCELLATION = 5e4;

typedef struct {
    Case *rhs;
    Column column;
    double *spare;            /* the one vector that the result has no room for in full precision */
    Balance given;            /* the sources and well rates, which do not depend on the pressure */
    double target;            /* for the residual's norm */
    double norm;              /* of the residual, by recurrence */
    double product;           /* the last r . z; 0 to start afresh */
    double step;              /* the last one's largest change, over the largest pressure */
    double shortfall;         /* the factor by which the last true residual missed the rules */
    bool exact, broken, done; /* the residual is the true one; the recurrence cannot go on */
} Iteration;

typedef struct {
    const Hierarchy *hierarchy;
    const Iteration *iteration;
    Balance balance;
} Tally;

static void tally_term(void *data, const Term *term) {
    Tally *tally = data;
    const double pressure =
        tally->iteration->rhs->unit *
        ((const double *)tally->iteration->column.vector[P])[layout_index(&tally->hierarchy->layout, term->cell)];
    balance_add(&tally->balance, term->rate + term->conductance * (term->pressure - pressure));
}

/* Collective: the net inflow over what the second rule allows. `*through_flow` is in the case's unit. */
static double imbalance_ratio(const Hierarchy *hierarchy, const Iteration *iteration, double *through_flow) {
    Tally tally = {hierarchy, iteration, iteration->given};
    case_visit_terms(hierarchy, iteration->rhs, true, tally_term, &tally);
    double sums[2] = {tally.balance.through_flow, tally.balance.net_inflow};
    comm_sum(hierarchy->context, sums, 2);
    *through_flow = sums[0] / iteration->rhs->unit;
    return sums[1] == 0 ? 0 : fabs(sums[1]) / (BALANCE_AIM * sums[0]);
}

static void find_true_residual(Hierarchy *hierarchy, Iteration *iteration) {
    case_load(hierarchy, iteration->rhs, true, &iteration->column, R);
    iteration->norm = operator_residual(hierarchy, &iteration->column, P, R);
    iteration->exact = true;
    iteration->product = 0;
}

/* A rate-controlled well starts at the pressure that gives its rate. */
static void guess_wells(Hierarchy *hierarchy, Iteration *iteration) {
    const Rock *rock = &hierarchy->problem.rock;
    double *pressure = iteration->column.wells[P];
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        const int64_t cell =
            box_holds(rock->own, perforation->cell) ? layout_index(&hierarchy->layout, perforation->cell) : -1;
        if (cell >= 0)
            pressure[perforation->well] +=
                perforation->conductance * ((const double *)iteration->column.vector[P])[cell];
    }
    comm_sum(hierarchy->context, pressure, rock->wells);
    for (int w = 0, p = 0; w < rock->wells; w++) {
        double total = 0;
        for (; p < rock->perforations && rock->perforation[p].well == w; p++)
            total += rock->perforation[p].conductance;
        pressure[w] = rock->bore[w].control == MRCM_RATE
                          ? (pressure[w] + iteration->rhs->drive.target[w] / iteration->rhs->unit) / total
                          : 0;
    }
}

static void start(Hierarchy *hierarchy, Iteration *iteration) {
    const Rock *rock = &hierarchy->problem.rock;
    Case *rhs = iteration->rhs;
    Column *column = &iteration->column;
    for (int above_datum = !rhs->shifted; above_datum < 2; above_datum++) {
        case_load(hierarchy, rhs, above_datum, column, R);
        iteration->norm = operator_norm(hierarchy, column, R);
        if (!above_datum || !rhs->shifted)
            rhs->norm = iteration->norm;
    }
    iteration->target = hierarchy->options.tolerance * MIN(rhs->norm > 0 ? rhs->norm : INFINITY, iteration->norm);
    iteration->exact = true;
    iteration->shortfall = INFINITY;
    for (int64_t c = 0, cells = rhs->drive.source ? box_size(rock->own) : 0; c < cells; c++)
        balance_add(&iteration->given, rhs->drive.source[c]);
    for (int w = 0; w < rock->wells && hierarchy->context->rank == 0; w++)
        balance_add(&iteration->given, rock->bore[w].control == MRCM_RATE ? rhs->drive.target[w] : 0);
    if (!rhs->guess || iteration->norm == 0)
        return;
    case_load_array(hierarchy, rhs, rhs->guess, true, column, P);
    guess_wells(hierarchy, iteration);
    iteration->norm = operator_residual(hierarchy, column, P, R);
}

/* The recurrence is trusted until it says that all rules hold, or that nothing but round-off can be left
 * of the imbalance. The true residual then decides, and restarts the iteration while that helps. */
static void review(Hierarchy *hierarchy, Iteration *iteration) {
    const bool out_of_time = iteration->rhs->iterations >= hierarchy->options.max_iterations;
    const bool must_look = out_of_time || iteration->broken || iteration->norm <= 1e-25 * iteration->target;
    const double leeway = fmax(hierarchy->options.tolerance / DEFAULT_TOLERANCE, 1);
    if (!must_look && (iteration->norm > iteration->target || iteration->step > leeway * STEP_AIM))
        return;
    double through_flow = 0;
    const double imbalance = imbalance_ratio(hierarchy, iteration, &through_flow);
    const double target = fmin(iteration->target, leeway * CELL_AIM * through_flow);
    const double largest_net = iteration->norm * sqrt((double)box_size(hierarchy->problem.rock.grid));
    if (!must_look && (iteration->norm > target || (imbalance > 1 && largest_net > BALANCE_AIM / 4 * through_flow)))
        return;
    if (!iteration->exact)
        find_true_residual(hierarchy, iteration);
    const double shortfall = MAX(iteration->norm > 0 ? iteration->norm / target : 0, imbalance);
    iteration->rhs->stalled = !(shortfall <= 1) && !(shortfall < iteration->shortfall / 2) && !out_of_time;
    iteration->done = shortfall <= 1 || iteration->rhs->stalled || out_of_time;
    iteration->shortfall = shortfall;
    iteration->broken = false;
}

/* The result's arrays serve as the vectors first. In single precision, X and T share one of them. */
static void place_vectors(const Hierarchy *hierarchy, Precision precision, Iteration *iteration) {
    const Result *result = &iteration->rhs->result;
    Column *column = &iteration->column;
    column->precision = precision;
    column_place(column, P, result->flux[2]);
    column_place(column, R, result->pressure);
    column_place(column, D, result->flux[0]);
    column_place(column, X, result->flux[1]);
    column_place(column, T,
                 precision == SINGLE ? (void *)((float *)result->flux[1] + hierarchy->layout.length)
                                     : iteration->spare);
}

/* Puts the residual and the preconditioned residual equally far from the ends of single precision's range. */
static double scale_for(const Hierarchy *hierarchy, const Iteration *iteration) {
    const Regions *regions = &hierarchy->problem.regions;
    if (iteration->column.precision == FULL || !(iteration->norm > 0))
        return 1;
    return ldexp(1, ilogb(regions->least_half * regions->largest_half) / 4 - ilogb(iteration->norm));
}

/* Sets the column's step length and returns true, unless the direction is lost in the rounding of single
 * precision. The iteration then starts afresh from its present pressure, in full precision. */
static bool accept_direction(Hierarchy *hierarchy, double product, Energy energy, Iteration *iteration) {
    const bool sound = product > 0 && energy.total > 0;
    const bool clear = sound && isfinite(product + energy.total) && energy.gross < MOST_CANCELLATION * energy.total;
    if (iteration->column.precision == SINGLE && !clear) {
        place_vectors(hierarchy, FULL, iteration);
        smoother_prepare(hierarchy, FULL);
        iteration->product = 0;
        return false;
    }
    iteration->broken = !sound;
    iteration->product = product;
    iteration->column.factor = sound ? product / energy.total : 0;
    return true;
}

static void iterate(Hierarchy *hierarchy, int count, Iteration *const *active) {
    Columns columns = {.count = count}, stepping = {0};
    Iteration *stepper[MOST_COLUMNS];
    double product[MOST_COLUMNS], norm[MOST_COLUMNS], change[MOST_COLUMNS];
    Energy energy[MOST_COLUMNS];
    for (int c = 0; c < count; c++) {
        columns.column[c] = &active[c]->column;
        columns.column[c]->scale = scale_for(hierarchy, active[c]);
    }
    precondition(hierarchy, &columns, product);
    for (int c = 0; c < count; c++)
        columns.column[c]->factor = active[c]->product > 0 ? product[c] / active[c]->product : 0;
    operator_turn(hierarchy, &columns, energy);
    for (int c = 0; c < count; c++)
        if (accept_direction(hierarchy, product[c], energy[c], active[c])) {
            stepper[stepping.count] = active[c];
            stepping.column[stepping.count++] = columns.column[c];
        }
    if (stepping.count == 0)
        return;
    operator_step(hierarchy, &stepping, norm, change);
    for (int c = 0; c < stepping.count; c++) {
        stepper[c]->norm = norm[c];
        stepper[c]->step = change[c];
        stepper[c]->exact = false;
        stepper[c]->rhs->iterations++;
    }
    context_progress(hierarchy->context, "iterating", stepper[0]->rhs->iterations, norm[0] / stepper[0]->rhs->norm);
}

static int make_vectors(Arena *arena, Hierarchy *hierarchy, Iteration *iteration) {
    TRY(result_create(hierarchy, vector_room(hierarchy), iteration->rhs));
    iteration->spare = arena_take(arena, vector_room(hierarchy), sizeof(double));
    TRY(agree_on(hierarchy->context, column_create(arena, hierarchy, VECTORS, &iteration->column)));
    place_vectors(hierarchy, hierarchy->precision, iteration);
    return MRCM_OK;
}

static int conclude(Arena *arena, Hierarchy *hierarchy, Iteration *iteration, Column *check) {
    Case *rhs = iteration->rhs;
    rhs->precision = iteration->column.precision;
    result_set(hierarchy, &iteration->column, rhs);
    result_measure(hierarchy, rhs);
    TRY(result_finish(hierarchy, rhs));
    /* Without a datum, the returned pressure is the very one whose residual was just found. */
    rhs->residual = rhs->norm > 0 ? iteration->norm / rhs->norm : 0;
    if (rhs->shifted && !check->partial) {
        TRY(agree_on(hierarchy->context, column_create(arena, hierarchy, T, check)));
        column_place(check, X, iteration->spare);
    }
    if (rhs->shifted)
        result_check_residual(hierarchy, check, rhs);
    return MRCM_OK;
}

static int run(Arena *arena, Hierarchy *hierarchy, int count, Case *cases) {
    Column check = {0};
    Iteration all[MOST_COLUMNS], *active[MOST_COLUMNS];
    for (int c = 0; c < count; c++) {
        all[c] = (Iteration){.rhs = &cases[c]};
        TRY(make_vectors(arena, hierarchy, &all[c]));
    }
    for (int c = 0; c < count; c++)
        start(hierarchy, &all[c]);
    for (int running = count; running > 0;) {
        running = 0;
        for (int c = 0; c < count; c++) {
            if (!all[c].done)
                review(hierarchy, &all[c]);
            if (!all[c].done)
                active[running++] = &all[c];
        }
        if (running > 0)
            iterate(hierarchy, running, active);
        if (hierarchy->layout.lanes == 1)
            TRY(agree(hierarchy->context)); /* CHOLMOD's own solves allocate */
    }
    for (int c = 0; c < count; c++)
        TRY(conclude(arena, hierarchy, &all[c], &check));
    return MRCM_OK;
}

int solve_converged(Hierarchy *hierarchy, int count, Case *cases) {
    Arena arena = {.context = hierarchy->context};
    const int status = run(&arena, hierarchy, count, cases);
    arena_release(&arena);
    return status;
}
