/* When conjugate gradients stop. Four rules must hold: the residual is under the tolerance; inflow and outflow
 * agree; the residual is small beside the through-flow; and the last step is small beside the pressure. The last two
 * matter where permeable rock at the inlet makes |b| huge, and loosen with a tolerance above the default. */
#ifndef MRCM_SOLVER_MODES_STOPPING_H
#define MRCM_SOLVER_MODES_STOPPING_H

#include "solver/case/case.h"
#include "solver/operator/operator.h"
#include "solver/options/options.h"

/* Inflow and outflow must agree to this share of the through-flow. */
#define BALANCE_TOLERANCE 1e-6

/* One case's iteration, and how it stands against the rules. */
typedef struct {
    Case *rhs;
    VectorSet set;
    Cg cg;
    Balance sources;  /* this rank's, which do not depend on the pressure */
    double target;    /* for the residual's norm */
    double shortfall; /* the factor by which the last true residual missed the rules */
    bool is_true;     /* the residual is b - A x, and not the recurrence's */
    bool done;
} Iteration;

/* Collective: decides whether the iteration is done. It may replace the residual with the true one. */
void stopping_review(const Operator *a, const Options *options, Iteration *iteration);
/* Whether a finished case meets the first two rules, or the first and as much of the second as round-off allows. */
bool meets_the_rules(const Case *rhs, double tolerance);

#endif
