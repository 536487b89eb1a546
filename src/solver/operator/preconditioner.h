/* The preconditioner: smooth, solve on all scales, smooth. With the smoother B and the multiscale solve C,
 *     z  = omega B^-1 r
 *     z += C (r - A z)
 *     z += omega B^-1 (r - A z).
 * B and C are symmetric, and so the whole is; with levels, C is only nearly linear.
 * Floating regions are grounded in B and C, and not in A. */
#ifndef MRCM_SOLVER_OPERATOR_PRECONDITIONER_H
#define MRCM_SOLVER_OPERATOR_PRECONDITIONER_H

#include "solver/leaf/local_solve.h"
#include "solver/levels/interface.h"
#include "solver/operator/smoother.h"

/* The parts of those three lines. C is the leaves' step up, the interface solve, and the leaves' step down. */
typedef struct {
    const Operator *a;
    const Smoother *smoother;
    const LocalProblems *local;
    const Interface *interface;
} Preconditioner;

/* It works on each set's r times its scale. */
CgPreconditioner preconditioner_for_cg(Preconditioner *m);
/* Collective: the second line and the third, on a z that is there, in full precision. The wells' z changes too. */
void preconditioner_improve(Preconditioner *m, VectorSet *set);

/* A visit's scratch, as the right-hand side of the leaves' steps. */
static inline LocalLoad load_of(const Visit *visit) {
    return (LocalLoad){visit->batch, visit->precision, visit->part[SCRATCH], visit->set->interface};
}

#endif
