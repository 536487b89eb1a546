/* What a full tensor's cross terms add to a case's right-hand side and to its rates. Each call is collective, and does
 * nothing for a diagonal model. */
#ifndef MRCM_SOLVER_CASE_CROSS_TERMS_H
#define MRCM_SOLVER_CASE_CROSS_TERMS_H

#include "solver/case/case.h"
#include "solver/operator/operator.h"

/* To b, with its pressures above the datums or not. */
void cross_terms_load(const Operator *a, const Case *rhs, bool above_datum, VectorSet *set, VectorName name);
/* Finds their part in the rates through the grid's sides under the set's solution, for cross_terms_inflow. */
void cross_terms_find_inflows(const Operator *a, const Case *rhs, VectorSet *set);
/* Local: that part of one term's rate. */
double cross_terms_inflow(const Operator *a, const Term *term);
/* To the fluxes and the terms' rates of a result that has its pressures. */
void cross_terms_add_fluxes(const Operator *a, Case *rhs);

#endif
