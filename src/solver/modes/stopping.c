#include "solver/modes/stopping.h"

#include "solver/case/fluxes.h"
#include "solver/case/load.h"

#include <math.h>

/* The iteration aims below the bound, so that the rate at either end is itself good to 1e-6. */
static const double BALANCE_AIM = BALANCE_TOLERANCE / 2;
/* The third and the fourth rule, at the default tolerance. */
static const double CELL_AIM = 1e-6, STEP_AIM = 1e-5, DEFAULT_TOLERANCE = 1e-8;

/* Collective: the net inflow over what the second rule allows. `*through_flow` is in the case's unit. */
static double imbalance_ratio(const Operator *a, const Iteration *iteration, double *through_flow) {
    const Case *rhs = iteration->rhs;
    Balance balance = iteration->sources;
    FOR_TERMS (term, &rhs->terms)
        balance_add(&balance,
                    term->to_unknown ? term->rate : term_inflow(a, rhs, term, true, &iteration->set, SOLUTION));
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

/* The recurrence is trusted until it says that all rules hold, or that nothing but round-off can be left
 * of the imbalance. The true residual then decides, and restarts the iteration while that helps. */
void stopping_review(const Operator *a, const Options *options, Iteration *iteration) {
    Cg *cg = &iteration->cg;
    const bool out_of_time = iteration->rhs->iterations >= options->max_iterations;
    const bool must_look = out_of_time || cg->outcome == CG_BROKEN || cg->norm <= 1e-25 * iteration->target;
    const double leeway = fmax(options->tolerance / DEFAULT_TOLERANCE, 1);
    if (!must_look && (cg->norm > iteration->target || cg->change > leeway * STEP_AIM))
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
    iteration->rhs->stalled = !(shortfall <= 1) && !(shortfall < iteration->shortfall / 2) && !out_of_time;
    iteration->done = shortfall <= 1 || iteration->rhs->stalled || out_of_time;
    iteration->shortfall = shortfall;
}

bool meets_the_rules(const Case *rhs, double tolerance) {
    return rhs->residual <= tolerance &&
           (case_share_of_flow(rhs, rhs->balance.net_inflow) <= BALANCE_TOLERANCE || rhs->stalled);
}
