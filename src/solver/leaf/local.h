/* The leaves' part of the recursion: factors, MMBFs, and the two local solves. See ports.h for the algebra. */
#ifndef MRCM_SOLVER_LEAF_LOCAL_H
#define MRCM_SOLVER_LEAF_LOCAL_H

#include "solver/sweep/sweep.h"

/* The storage that factors_carve lays out for a batch of this shape. */
size_t factors_bytes(const Hierarchy *hierarchy, const Shape *shape);
void factors_carve(const Hierarchy *hierarchy, const Shape *shape, void *storage, Factors *factors);

/* Writes the leaf's matrix into the factorizer: its inner faces, `diagonal`, which it overwrites, and
 * the fixed-pressure faces if `with_boundary`. */
void leaf_assemble(const Layout *layout, const Leaf *leaf, bool with_boundary, double shift, double *diagonal,
                   double *matrix);
/* x = A^-1 x with the factor that the workspace has just made and exported to `values`; x has a
 * right-hand side in each lane. */
void leaf_solve_fresh(const Layout *layout, const Shape *shape, const double *values, Workspace *work, double *x);
/* Factors a batch into `factors`. With `condense`, its stale leaves also get their MMBFs and S. */
int leaves_factor(Hierarchy *hierarchy, Batch *batch, bool condense, Workspace *work, Factors *factors);
/* Computes S from the ports and the fresh factor in the workspace, and stores the leaf's algebra. */
int leaf_condense(Hierarchy *hierarchy, const Factors *factors, const double *values, Workspace *work, Leaf *leaf);

/* The particular solutions for the vector T and its wells, as each leaf's h. */
void leaves_up(const Visit *visit);
/* The leaves' pressures for T and their P, in the workspace's cells. If `outflow` is given, it gets each
 * port face's rate out of its leaf; that needs full precision. */
void leaves_down(const Visit *visit, double *outflow);
/* The pressure of a rate-controlled well, as its leaf last got it; 0 for any other contact. */
double leaf_well_pressure(const Leaf *leaf, int well, const double *interface);

/* Collective: the same for all wells, on every rank. */
void wells_read_pressures(const Hierarchy *hierarchy, const double *interface, double *pressure);

#endif
