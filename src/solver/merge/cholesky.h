/* Dense Cholesky steps on OpenBLAS. */
#ifndef MRCM_SOLVER_MERGE_CHOLESKY_H
#define MRCM_SOLVER_MERGE_CHOLESKY_H

#include "kernels/kernels.h"

/* Factors a front's panel and updates its Schur complement, as the eliminate kernel does. A large
 * front is cut into tile tasks, whose sizes do not depend on the thread count. */
bool partial_cholesky(const Kernels *kernels, int inner, int size, double *panel, double *schur);

static inline double partial_cholesky_flops(int inner, int size) {
    const double m = inner, k = size - inner;
    return m * m * m / 3 + m * m * k + m * k * k;
}

#endif
