#include "solver/modes/stopping.h"

#include "solver/case/cross_terms.h"
#include "solver/case/fluxes.h"
#include "solver/case/load.h"

#include <math.h>

/* The iteration aims below the bound, so that the rate at either end is itself good to 1e-6. */
static const double BALANCE_AIM = BALANCE_TOLERANCE / 2;
/* The third and the fourth rule, at the default tolerance. */
static const double CELL_AIM = 1e-6, STEP_AIM = 1e-5, DEFAULT_TOLERANCE = 1e-8;

/* Collective: the net inflow over what the second rule allows. `*through_flow` is in the case's unit. */
static double imbalance_ratio(const Operator *a, Iteration *iteration, double *through_flow) {
    const Case *rhs = iteration->rhs;
    Balance balance = iteration->sources;
    cross_terms_find_inflows(a, rhs, &iteration->set);
    FOR_TERMS (term, &rhs->terms)
        balance_add(&balance, term->kind,
                    term->to_unknown
                        ? term->rate
                        : term_inflow(a, rhs, term, true, &iteration->set, SOLUTION) + cross_terms_inflow(a, term));
    balance_sum(a->sweeper->context, &balance);
    *through_flow = balance.through_flow / rhs->unit;
    return balance.net_inflow == 0 ? 0 : fabs(balance.net_inflow) / (BALANCE_AIM * balance.through_flow);
}

static void find_true_residual(const Operator *a, Iteration *iteration) {
    load_case(a, iteration->rhs, true, &iteration->set, RESIDUAL);
    iteration->cg.norm = operator_residual(a, &iteration->set, SOLUTION, RESIDUAL); /* r = b - A x */
    iteration->is_true = true;
    cg_restart(&iteration->cg);
}

double stopping_leeway(double tolerance) {
    return fmax(tolerance / DEFAULT_TOLERANCE, 1);
}

static bool has_settled(const Cg *cg, double tolerance) {
    return cg->change <= stopping_leeway(tolerance) * STEP_AIM;
}

void stopping_count_step(Limits limits, Iteration *iteration) {
    iteration->rhs->iterations += !(iteration->is_probing && has_settled(&iteration->cg, limits.tolerance));
    iteration->is_probing = iteration->is_true = false;
}

/* The recurrence is trusted until it says that all rules hold, or that nothing but round-off can be left
 * of the imbalance. The true residual then decides, and restarts the iteration while that helps. */
void stopping_review(const Operator *a, Limits limits, Iteration *iteration) {
    Cg *cg = &iteration->cg;
    const bool out_of_time = iteration->rhs->iterations >= limits.max_iterations && !iteration->is_probing;
    const bool must_look = out_of_time || cg->outcome == CG_BROKEN || cg->norm <= 1e-25 * iteration->target;
    const double leeway = stopping_leeway(limits.tolerance);
    if (!must_look && (cg->norm > iteration->target || !has_settled(cg, limits.tolerance)))
        return;
    double through_flow = 0;
    const double imbalance = imbalance_ratio(a, iteration, &through_flow);
    const double target = fmin(iteration->target, leeway * CELL_AIM * through_flow);
    const double largest_net = cg->norm * sqrt((double)box_size(a->problem->rock.grid));
    if (!must_look && (cg->norm > target || (imbalance > 1 && largest_net > BALANCE_AIM / 4 * through_flow)))
        return;
    if (!iteration->is_true)
        find_true_residual(a, iteration);
    const double shortfall = MAX(cg->norm > 0 ? cg->norm / target : 0, imbalance);
    const bool unconfirmed = out_of_time && iteration->rhs->guess && !has_settled(cg, limits.tolerance);
    iteration->rhs->ending = unconfirmed      ? OUT_OF_TIME_ON_A_GUESS
                             : shortfall <= 1 ? MET_THE_RULES
                             : out_of_time    ? OUT_OF_TIME
                                              : STALLED;
    iteration->done = iteration->rhs->ending != STALLED || !(shortfall < iteration->shortfall / 2);
    iteration->shortfall = shortfall;
}

/* The fluxes are rounded otherwise than the residual, hence the factor of 2. */
bool fluxes_meet_the_rules(const Case *rhs, double tolerance) {
    return case_share_of_flow(rhs, rhs->balance.net_inflow) <= BALANCE_TOLERANCE &&
           case_share_of_flow(rhs, rhs->balance.imbalance_norm) <= 2 * stopping_leeway(tolerance) * CELL_AIM;
}
