/* The fine-grid operator and its preconditioner, on columns. A rate-controlled well's pressure is one
 * more unknown. Floating regions are grounded in the preconditioner only. All calls are collective. */
#ifndef MRCM_SOLVER_OPERATOR_H
#define MRCM_SOLVER_OPERATOR_H

#include "solver/sweep.h"

/* rhs -= A x; returns the norm of the result. */
double operator_residual(Hierarchy *hierarchy, Column *column, VectorName x, VectorName rhs);
/* D = X + factor D and T = A D; `energy` gets D . T for each column. */
void operator_advance(Hierarchy *hierarchy, const Columns *columns, double *energy);
/* The Euclidean norm of a vector. */
double operator_norm(Hierarchy *hierarchy, Column *column, VectorName name);
/* The dot product of two vectors' well entries. */
double operator_well_dot(const Hierarchy *hierarchy, const Column *column, VectorName a, VectorName b);

/* Incomplete Cholesky pivots for the present transmissibilities. */
void smoother_prepare(Hierarchy *hierarchy);
/* X += S (R - A X), for the smoother S. The wells' pressures are those in the interface vector. */
void smooth(Hierarchy *hierarchy, const Columns *columns);
/* X = M^-1 R: smooth, solve on all scales, smooth. `product` gets R . X for each column. */
void precondition(Hierarchy *hierarchy, const Columns *columns, double *product);

#endif
