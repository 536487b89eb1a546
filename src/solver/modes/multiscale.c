#include "solver/modes/multiscale.h"

#include "solver/case/fluxes.h"
#include "solver/case/load.h"
#include "solver/modes/downscale.h"
#include "solver/modes/estimate.h"
#include "solver/modes/port_fluxes.h"
#include "solver/modes/stopping.h"
#include "solver/operator/well_ports.h"

#include <math.h>
#include <string.h>

/* The interface solve leaves each leaf with a net rate of round-off times the contrast, which no
 * change inside the leaf can remove. Past this share of the through-flow, it is solved for again. */
static const double WORST_IMBALANCE = 1e-10;
enum { MOST_REFINEMENTS = 3 };

typedef struct {
    const LocalProblems *local;
    Case *rhs;
} Solving;

static void particular_solutions(Visit *visit) {
    const LocalLoad load = load_of(visit);
    leaves_up(((const Solving *)visit->data)->local, &load, visit->work);
}

static void add_solution(Visit *visit) {
    const Solving *solving = visit->data;
    const LocalLoad load = load_of(visit);
    leaves_down(solving->local, &load, visit->work, visit->work->ghosts);
    memcpy(visit->part[CORRECTION], visit->work->cells, visit->bytes);
    port_fluxes_add(visit, visit->part[CORRECTION], visit->work->ghosts, solving->rhs->unit, &solving->rhs->result);
}

/* Adds to the result the solution for the set's scratch: the case's own right-hand side if `driven`. */
static int add_one_solve(Setup *setup, bool driven, VectorSet *set, Case *rhs) {
    Context *context = setup->context;
    Solving solving = {&setup->local, rhs};
    sweep_all(&setup->sweeper, "leaves up", particular_solutions, set, &solving);
    well_ports_load(&setup->a, 1, vector_wells(set, SCRATCH), set->interface);
    interface_solve(&setup->interface, 1, &set->interface);
    well_ports_read(&setup->a, set->interface, vector_wells(set, CORRECTION));
    sweep_all(&setup->sweeper, "leaves down", add_solution, set, &solving);
    fluxes_add_terms(&setup->a, driven, set, CORRECTION, rhs);
    result_place_terms(context, &rhs->terms, rhs->source, &rhs->result);
    port_fluxes_average(context, &setup->problem.regions.borders, &rhs->result);
    if (setup->options.downscale) {
        context_progress(context, "downscaling", 0, 0);
        downscale(&setup->sweeper, &rhs->result);
    }
    TRY(agree(context));
    rhs->balance = balance_of(context, &rhs->terms, rhs->source, &rhs->result);
    return MRCM_OK;
}

static int refine(Setup *setup, VectorSet *set, Case *rhs) {
    for (int round = 0;
         round < MOST_REFINEMENTS && rhs->balance.worst_cell > WORST_IMBALANCE * rhs->balance.through_flow; round++) {
        load_imbalance(&setup->a, rhs, set, SCRATCH);
        TRY(add_one_solve(setup, false, set, rhs));
    }
    return MRCM_OK;
}

static int run(Arena *arena, Setup *setup, Case *rhs) {
    VectorSet set;
    TRY(setup_vectors(arena, setup, CORRECTION, &set));
    TRY(agree_on(setup->context,
                 result_create(&rhs->arena, &setup->problem, &rhs->terms, rhs->source, 0, &rhs->result)));
    load_case(&setup->a, rhs, true, &set, SCRATCH);
    TRY(add_one_solve(setup, true, &set, rhs));
    if (setup->options.downscale)
        TRY(refine(setup, &set, rhs));
    TRY(case_finish(&setup->problem, rhs));
    load_check_residual(&setup->a, &set, rhs);
    rhs->verdict = !(rhs->residual <= setup->options.tolerance)                            ? RESIDUAL_TOO_LARGE
                   : case_share_of_flow(rhs, rhs->balance.net_inflow) <= BALANCE_TOLERANCE ? RIGHT
                                                                                           : UNBALANCED;
    TRY(estimate_velocity_error(arena, setup_preconditioner(setup), &set, rhs));
    /* The estimate takes the fluxes to conserve mass. What round-off has lost of that is an error too. */
    const double lost = fmax(fabs(rhs->balance.net_inflow), setup->options.downscale ? rhs->balance.worst_cell : 0);
    rhs->estimate = fmax(rhs->estimate, fmin(case_share_of_flow(rhs, lost), 1));
    return MRCM_OK;
}

int solve_multiscale(Setup *setup, Case *rhs) {
    Arena arena = {.context = setup->context};
    const int status = run(&arena, setup, rhs);
    arena_release(&arena);
    return status;
}
