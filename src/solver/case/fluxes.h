/* From a vector of pressures to a case's result. All calls are collective. */
#ifndef MRCM_SOLVER_CASE_FLUXES_H
#define MRCM_SOLVER_CASE_FLUXES_H

#include "solver/case/case.h"
#include "solver/operator/operator.h"

/* The rate into the rock through a term, under the pressures of a vector: with the case's own pressure and rate,
 * or with those at zero. */
double term_inflow(const Operator *a, const Case *rhs, const Term *term, bool driven, const VectorSet *set,
                   VectorName name);
/* Adds that to each term's rate, and the vector's entries to the wells' pressures. */
void fluxes_add_terms(const Operator *a, bool driven, const VectorSet *set, VectorName name, Case *rhs);
/* Fills a fresh result with the set's solution and the fluxes that it drives, and finds its balance. The solution
 * may lie in a flux's array. */
void fluxes_of_solution(const Operator *a, VectorSet *set, Case *rhs);

#endif
