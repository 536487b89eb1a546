/* When conjugate gradients stop. Four rules must hold: the residual is under the tolerance; inflow and outflow
 * agree; the residual is small beside the through-flow; and the last step is small beside the pressure. The last two
 * matter where permeable rock at the inlet makes |b| huge, and loosen with a tolerance above the default. */
#ifndef MRCM_SOLVER_MODES_STOPPING_H
#define MRCM_SOLVER_MODES_STOPPING_H

#include "solver/case/case.h"
#include "solver/operator/operator.h"

/* Inflow and outflow must agree to this share of the through-flow. */
#define BALANCE_TOLERANCE 1e-6

/* What an iteration may spend, and must reach. */
typedef struct {
    double tolerance;
    int max_iterations;
} Limits;

/* One case's iteration, and how it stands against the rules. */
typedef struct {
    Case *rhs;
    VectorSet set;
    Cg cg;
    Balance sources;  /* this rank's, which do not depend on the pressure */
    double target;    /* for the residual's norm */
    double shortfall; /* the factor by which the last true residual missed the rules */
    bool is_true;     /* the residual is b - A x, and not the recurrence's */
    bool is_probing;  /* a guess meets the tolerance, and the next step shows whether it meets the fourth rule */
    bool done;
} Iteration;

/* Collective: decides whether the iteration is done. It may replace the residual with the true one. */
void stopping_review(const Operator *a, Limits limits, Iteration *iteration);
/* Counts the step just taken, unless it only confirmed a guess. */
void stopping_count_step(Limits limits, Iteration *iteration);
/* The factor by which a tolerance loosens the last two rules. */
double stopping_leeway(double tolerance);
/* Whether a result's own fluxes bear out the second and the third rule. */
bool fluxes_meet_the_rules(const Case *rhs, double tolerance);

#endif
