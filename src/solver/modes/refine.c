#include "solver/modes/refine.h"

#include <math.h>

/* The bound on a flux's error, over the through-flow. Refining aims well below it. */
static const double FLUX_TOLERANCE = 1e-5, FLUX_AIM = 1e-6;
/* Of each correction. */
static const double CORRECTION_TOLERANCE = 1e-7;
enum { MOST_REFINEMENTS = 8 };

static bool is_within(const Case *rhs, double tolerance, double bound) {
    return case_share_of_flow(rhs, rhs->balance.net_inflow) <= BALANCE_TOLERANCE &&
           case_share_of_flow(rhs, rhs->balance.imbalance + rhs->rounding) <= stopping_leeway(tolerance) * bound;
}

bool fluxes_are_sure(const Case *rhs, double tolerance) {
    return is_within(rhs, tolerance, FLUX_TOLERANCE);
}

static int correct(Setup *setup, Limits limits, Case *correction, Case *rhs) {
    TRY(case_create_correction(&setup->problem, rhs, correction));
    TRY(iterate_cases(setup, (Limits){CORRECTION_TOLERANCE, limits.max_iterations - rhs->iterations}, 1, correction));
    rhs->iterations += correction->iterations;
    if (!(correction->balance.imbalance < rhs->balance.imbalance))
        return MRCM_OK;
    rhs->refinements++;
    rhs->rounding += DBL_EPSILON * rhs->balance.worst_cell;
    result_add(&correction->result, rhs->terms.count, &rhs->result);
    result_place_terms(setup->context, &rhs->terms, rhs->source, &rhs->result);
    rhs->balance = balance_of(setup->context, &rhs->terms, rhs->source, &rhs->result);
    return MRCM_OK;
}

int refine_fluxes(Setup *setup, Limits limits, Case *rhs) {
    double before = INFINITY;
    while (rhs->refinements < MOST_REFINEMENTS && rhs->iterations < limits.max_iterations &&
           rhs->balance.imbalance < before / 2 && !is_within(rhs, limits.tolerance, FLUX_AIM)) {
        Case correction;
        before = rhs->balance.imbalance;
        context_progress(setup->context, "refining the fluxes", 0, 0);
        const int status = correct(setup, limits, &correction, rhs);
        case_release(&correction);
        TRY(status);
    }
    return MRCM_OK;
}
