#include "solver/modes/iterate.h"

#include "base/tuning.h"
#include "solver/case/fluxes.h"
#include "solver/case/load.h"

#include <math.h>

/* An iteration, and the one vector that its result has no room for in full precision. */
typedef struct {
    Iteration iteration;
    double *spare;
} Solve;

/* A well under rate control starts at the pressure that gives its rate: (q + sum c p) / sum c. */
static void guess_wells(const Operator *a, const Case *rhs, VectorSet *set) {
    double *pressure = vector_wells(set, SOLUTION);
    FOR_WELL_TERMS (term, &rhs->terms) {
        const int64_t entry = operator_unknown_entry(a, term);
        if (entry >= 0)
            pressure[term->well] +=
                (term->rate / rhs->unit + term->conductance * ((const double *)set->vector[SOLUTION])[entry]) /
                rhs->terms.well[term->well].conductance;
    }
    comm_sum(a->sweeper->context, pressure, rhs->terms.wells);
}

/* The tolerance applies to b as the user sees it, and to b above the datums. */
static void start(const Operator *a, double tolerance, Iteration *iteration) {
    Case *rhs = iteration->rhs;
    VectorSet *set = &iteration->set;
    Cg *cg = &iteration->cg;
    for (int above_datum = !rhs->shifted; above_datum < 2; above_datum++) {
        load_case(a, rhs, above_datum, set, RESIDUAL);
        cg->norm = operator_norm(a, set, RESIDUAL);
        if (!above_datum || !rhs->shifted)
            rhs->norm = cg->norm;
    }
    iteration->target = tolerance * MIN(rhs->norm > 0 ? rhs->norm : INFINITY, cg->norm);
    iteration->is_true = true;
    iteration->shortfall = INFINITY;
    balance_add_sources(&iteration->sources, rhs->source, box_size(rhs->result.own));
    if (!rhs->guess || cg->norm == 0)
        return;
    load_pressures(a, rhs, rhs->guess, set, SOLUTION);
    guess_wells(a, rhs, set);
    cg->norm = operator_residual(a, set, SOLUTION, RESIDUAL);
    /* Behind a seal a wrong pressure leaves hardly any residual, so a guess too must take a small step. */
    cg->change = INFINITY;
    iteration->is_probing = cg->norm <= iteration->target;
}

/* The result's arrays serve as the vectors first. In single precision, the last two share one of them. */
static void place_vectors(const Layout *layout, Precision precision, Solve *solve) {
    const Result *result = &solve->iteration.rhs->result;
    VectorSet *set = &solve->iteration.set;
    set->precision = precision;
    solve->iteration.cg.most_cancellation = precision == SINGLE ? MOST_CANCELLATION : 0;
    vectors_place(set, SOLUTION, result->flux[2]);
    vectors_place(set, RESIDUAL, result->pressure);
    vectors_place(set, DIRECTION, result->flux[0]);
    vectors_place(set, CORRECTION, result->flux[1]);
    vectors_place(set, SCRATCH,
                  precision == SINGLE ? (void *)((float *)result->flux[1] + layout->length) : solve->spare);
}

/* Puts r and z equally far from the ends of single precision's range. */
static double scale_for(const Regions *regions, const Iteration *iteration) {
    if (iteration->set.precision == FULL || !(iteration->cg.norm > 0))
        return 1;
    return ldexp(1, ilogb(regions->least_half * regions->largest_half) / 4 - ilogb(iteration->cg.norm));
}

/* A direction that is lost in single precision makes its iteration start afresh from its pressure, in full. */
static void iterate(Setup *setup, Limits limits, int count, Solve *const *active) {
    Preconditioner preconditioner = setup_preconditioner(setup);
    const CgOperator a = operator_for_cg(&setup->a);
    const CgPreconditioner m = preconditioner_for_cg(&preconditioner);
    Cg *cg[MOST_SYSTEMS];
    for (int c = 0; c < count; c++) {
        cg[c] = &active[c]->iteration.cg;
        active[c]->iteration.set.scale = scale_for(&setup->problem.regions, &active[c]->iteration);
    }
    cg_iterate(&a, &m, count, cg);
    for (int c = 0; c < count; c++)
        if (cg[c]->outcome == CG_IMPRECISE) {
            place_vectors(&setup->layout, FULL, active[c]);
            smoother_prepare(&setup->sweeper, &setup->smoother, FULL);
        } else
            stopping_count_step(limits, &active[c]->iteration);
    const Case *first = active[0]->iteration.rhs;
    if (cg[0]->outcome != CG_IMPRECISE)
        context_progress(setup->context, "iterating", first->iterations, cg[0]->norm / first->norm);
}

static int iterate_until_done(Setup *setup, Limits limits, int count, Solve *solves) {
    Solve *active[MOST_SYSTEMS];
    for (;;) {
        int running = 0;
        for (Solve *solve = solves; solve < solves + count; solve++) {
            if (!solve->iteration.done)
                stopping_review(&setup->a, limits, &solve->iteration);
            if (!solve->iteration.done)
                active[running++] = solve;
        }
        if (running == 0)
            return MRCM_OK;
        iterate(setup, limits, running, active);
        TRY(agree(setup->context)); /* CHOLMOD's own solves allocate, and the user may interrupt */
    }
}

static int make_vectors(Arena *arena, const Setup *setup, Case *rhs, Solve *solve) {
    const Layout *layout = &setup->layout;
    *solve = (Solve){{rhs, .cg = {.vectors = &solve->iteration.set}},
                     arena_take(arena, vector_room(layout), sizeof(double))};
    TRY(agree_on(setup->context, result_create(&rhs->arena, &setup->problem, &rhs->terms, rhs->source,
                                               vector_room(layout), &rhs->result)));
    TRY(setup_vectors(arena, setup, VECTORS, &solve->iteration.set));
    place_vectors(layout, setup->precision, solve);
    return MRCM_OK;
}

static void conclude(const Operator *a, Iteration *iteration) {
    Case *rhs = iteration->rhs;
    rhs->precision = iteration->set.precision;
    rhs->residual = rhs->norm > 0 ? iteration->cg.norm / rhs->norm : 0;
    fluxes_of_solution(a, &iteration->set, rhs);
}

static int solve_together(Arena *arena, Setup *setup, Limits limits, int count, Case *cases) {
    Solve solves[MOST_SYSTEMS];
    for (int c = 0; c < count; c++) {
        TRY(make_vectors(arena, setup, &cases[c], &solves[c]));
        start(&setup->a, limits.tolerance, &solves[c].iteration);
    }
    TRY(iterate_until_done(setup, limits, count, solves));
    for (int c = 0; c < count; c++)
        conclude(&setup->a, &solves[c].iteration);
    return MRCM_OK;
}

int iterate_cases(Setup *setup, Limits limits, int count, Case *cases) {
    Arena arena = {.context = setup->context};
    const int status = solve_together(&arena, setup, limits, count, cases);
    arena_release(&arena);
    return status;
}
