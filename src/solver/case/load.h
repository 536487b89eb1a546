/* From a case to the solver's vectors, in the case's unit. All calls are collective. */
#ifndef MRCM_SOLVER_CASE_LOAD_H
#define MRCM_SOLVER_CASE_LOAD_H

#include "solver/case/case.h"
#include "solver/operator/operator.h"

/* The right-hand side b, with its pressures above the datums or not. */
void load_case(const Operator *a, const Case *rhs, bool above_datum, VectorSet *set, VectorName name);
/* Rates over the own cells, which may be NULL. The wells' entries stay. */
void load_rates(const Operator *a, const Case *rhs, const double *rates, VectorSet *set, VectorName name);
/* Pressures over the own cells, less the datums; NaN counts as the datum. The wells' entries stay. */
void load_pressures(const Operator *a, const Case *rhs, const double *pressures, VectorSet *set, VectorName name);
/* What the result's fluxes leave unbalanced in each cell and each well. */
void load_imbalance(const Operator *a, const Case *rhs, VectorSet *set, VectorName name);
/* Sets the case's residual from its finished result, and its norm if need be. Leaves that pressure in the set's
 * correction, and spoils the scratch; both must have full precision. */
void load_check_residual(const Operator *a, VectorSet *set, Case *rhs);
/* The residual that one rounding of the finished pressure can leave: eps ||A||p| + |b|| / |b|. Spoils the same. */
double load_least_residual(const Operator *a, const Case *rhs, VectorSet *set);

#endif
