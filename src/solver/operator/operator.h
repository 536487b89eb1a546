/* The fine-grid operator and its preconditioner, on columns. A rate-controlled well's pressure is one
 * more unknown. Floating regions are grounded in the preconditioner only. All calls are collective. */
#ifndef MRCM_SOLVER_OPERATOR_OPERATOR_H
#define MRCM_SOLVER_OPERATOR_OPERATOR_H

#include "solver/sweep/sweep.h"

/* rhs -= A x; returns the norm of the result. */
double operator_residual(Hierarchy *hierarchy, Column *column, VectorName x, VectorName rhs);
/* D . A D, and the same sum without its cancellation: rounding D adds to the first in proportion to the second. */
typedef struct {
    double total, gross;
} Energy;

/* D = X + factor D, for each column. */
void operator_turn(Hierarchy *hierarchy, const Columns *columns, Energy *energy);
/* P += factor D and R -= factor A D. `norm` gets that of R, and `change` the largest one over the largest pressure. */
void operator_step(Hierarchy *hierarchy, const Columns *columns, double *norm, double *change);
/* The Euclidean norm of a vector. */
double operator_norm(Hierarchy *hierarchy, Column *column, VectorName name);
/* The dot product of two vectors' well entries. */
double operator_well_dot(const Hierarchy *hierarchy, const Column *column, VectorName a, VectorName b);

/* Incomplete Cholesky pivots for the present transmissibilities, unless they are there. */
void smoother_prepare(Hierarchy *hierarchy, Precision precision);
/* X += S (R - A X), for the smoother S. The wells' pressures are those in the interface vector. */
void smooth(Hierarchy *hierarchy, const Columns *columns);
/* X = M^-1 scale R: smooth, solve on all scales, smooth. `product` gets R . X for each column. */
void precondition(Hierarchy *hierarchy, const Columns *columns, double *product);

#endif
