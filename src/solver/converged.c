/* Converged mode: preconditioned conjugate gradients, and when to stop it. */
#include "solver/case.h"
#include "solver/operator.h"

#include <math.h>
#include <string.h>

/* The iteration aims below the bound, so that the rate at either end is itself good to 1e-6. */
static const double BALANCE_AIM = BALANCE_TOLERANCE / 2;

/* Where permeable rock at the inlet makes |b| huge, the residual and the net balance can both be small
 * while cells inside are far out. So the residual must also be small beside the through-flow, and the last
 * step beside the pressure. Each bound is this at the default tolerance, and loosens with a larger one. */
static const double CELL_AIM = 1e-6, STEP_AIM = 1e-5, DEFAULT_TOLERANCE = 1e-8;

typedef struct {
    Case *rhs;
    Column column;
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
    const double pressure = tally->iteration->rhs->unit *
                            tally->iteration->column.vector[P][layout_index(&tally->hierarchy->layout, term->cell)];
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
    double *pressure = column_wells(hierarchy, &iteration->column, P);
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        const int64_t cell =
            box_holds(rock->own, perforation->cell) ? layout_index(&hierarchy->layout, perforation->cell) : -1;
        if (cell >= 0)
            pressure[perforation->well] += perforation->conductance * iteration->column.vector[P][cell];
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

static void take_step(Visit *visit) {
    *visit->sum =
        visit->kernels->step(visit->length, visit->column->factor, visit->part[D], visit->part[T], visit->part[P],
                             visit->part[R], visit->column->largest[visit->batch - visit->hierarchy->layout.batch]);
}

static void step_all(Hierarchy *hierarchy, const Columns *columns, double *squares, double (*largest)[2]) {
    for (int colour = BLACK; colour >= RED; colour--)
        sweep(hierarchy, (Pass){"step", colour, NO_HALO, take_step}, columns, NULL);
    for (int c = 0; c < columns->count; c++)
        squares[c] = column_sum(hierarchy, columns->column[c]);
    comm_sum(hierarchy->context, squares, columns->count);
    for (int c = 0; c < columns->count; c++) {
        double *const *vector = columns->column[c]->vector;
        const int64_t wells = hierarchy->layout.length;
        squares[c] +=
            kernels_find("plain")->step(hierarchy->problem.rock.wells, columns->column[c]->factor, vector[D] + wells,
                                        vector[T] + wells, vector[P] + wells, vector[R] + wells, largest[c]);
        for (int b = 0; b < 2 * layout_batch_count(&hierarchy->layout); b++)
            largest[c][b % 2] = MAX(largest[c][b % 2], columns->column[c]->largest[b / 2][b % 2]);
    }
    comm_max(hierarchy->context, largest[0], 2 * columns->count);
}

static void iterate(Hierarchy *hierarchy, int count, Iteration *const *active) {
    Columns columns = {.count = count};
    double product[MOST_COLUMNS], energy[MOST_COLUMNS], squares[MOST_COLUMNS], largest[MOST_COLUMNS][2];
    for (int c = 0; c < count; c++)
        columns.column[c] = &active[c]->column;
    precondition(hierarchy, &columns, product);
    for (int c = 0; c < count; c++)
        columns.column[c]->factor = active[c]->product > 0 ? product[c] / active[c]->product : 0;
    operator_advance(hierarchy, &columns, energy);
    for (int c = 0; c < count; c++) {
        active[c]->broken = !(product[c] > 0 && energy[c] > 0);
        active[c]->product = product[c];
        columns.column[c]->factor = active[c]->broken ? 0 : product[c] / energy[c];
    }
    step_all(hierarchy, &columns, squares, largest);
    for (int c = 0; c < count; c++) {
        active[c]->norm = sqrt(squares[c]);
        active[c]->step = largest[c][0] > 0 ? largest[c][0] / largest[c][1] : 0;
        active[c]->exact = false;
        active[c]->rhs->iterations++;
    }
    context_progress(hierarchy->context, "iterating", active[0]->rhs->iterations,
                     active[0]->norm / active[0]->rhs->norm);
}

/* The rate out through each face between leaves, from the pressures on both sides. */
static void add_solution(Visit *visit) {
    const Shape *shape = visit->batch->shape;
    const size_t lanes = visit->hierarchy->layout.lanes;
    double *outflow = visit->work->ghosts;
    for (int side = 0; side < 6; side++) {
        const double *ghost = visit->ghosts.side[side];
        for (size_t f = shape->side_start[side]; f < (size_t)shape->side_start[side + 1]; f++, ghost += lanes)
            for (size_t lane = 0; lane < lanes; lane++)
                outflow[f * lanes + lane] = visit->batch->t[shape->side_t[f] * lanes + lane] *
                                            (visit->part[P][shape->side_cell[f] * lanes + lane] - ghost[lane]);
    }
    result_add_batch(visit, visit->part[P], outflow, visit->data);
}

/* The result's arrays serve as the iteration's vectors first, all but the pressure. */
static int borrow_vectors(Arena *arena, Hierarchy *hierarchy, Iteration *iteration) {
    const Result *result = &iteration->rhs->result;
    TRY(result_create(hierarchy, vector_room(hierarchy), iteration->rhs));
    return agree_on(hierarchy->context, column_create(arena, hierarchy, P,
                                                      (double *[]){NULL, result->pressure, result->flux[0],
                                                                   result->flux[1], result->flux[2]},
                                                      &iteration->column));
}

static void clear_borrowed(Visit *visit) {
    for (VectorName v = R; v < VECTORS; v++)
        memset(visit->part[v], 0, visit->length * sizeof(double));
}

static int conclude(Arena *arena, Hierarchy *hierarchy, Iteration *iteration) {
    Case *rhs = iteration->rhs;
    Column *column = &iteration->column;
    const Columns one = just(column);
    sweep_all(hierarchy, "clear", clear_borrowed, column, NULL);
    for (VectorName v = R; v < VECTORS; v++)
        memset(column_wells(hierarchy, column, v), 0, hierarchy->problem.rock.wells * sizeof(double));
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(hierarchy, (Pass){"fluxes", colour, P, add_solution}, &one, rhs);
    result_add_drive(hierarchy, rhs);
    result_add_wells_and_borders(hierarchy, column->vector[P], column_wells(hierarchy, column, P), rhs);
    result_measure(hierarchy, rhs);
    TRY(result_finish(hierarchy, rhs));
    /* Without a datum, the returned pressure is the very one whose residual was just found. */
    rhs->residual = rhs->norm > 0 ? iteration->norm / rhs->norm : 0;
    if (!rhs->shifted)
        return MRCM_OK;
    column->vector[X] = column->vector[P];
    column->vector[T] = arena_take(arena, vector_room(hierarchy), sizeof(double));
    TRY(agree(hierarchy->context));
    result_check_residual(hierarchy, column, rhs);
    return MRCM_OK;
}

static int run(Arena *arena, Hierarchy *hierarchy, int count, Case *cases) {
    Iteration all[MOST_COLUMNS], *active[MOST_COLUMNS];
    for (int c = 0; c < count; c++) {
        all[c] = (Iteration){.rhs = &cases[c]};
        TRY(borrow_vectors(arena, hierarchy, &all[c]));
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
        TRY(conclude(arena, hierarchy, &all[c]));
    return MRCM_OK;
}

int solve_converged(Hierarchy *hierarchy, int count, Case *cases) {
    Arena arena = {.context = hierarchy->context};
    const int status = run(&arena, hierarchy, count, cases);
    arena_release(&arena);
    return status;
}
