/* Dense Cholesky steps on OpenBLAS, and the rule that BLAS never starts threads of its own. */
#ifndef MRCM_SOLVER_MERGE_CHOLESKY_H
#define MRCM_SOLVER_MERGE_CHOLESKY_H

#include "kernels/kernels.h"

/* Factors a front's panel and updates its Schur complement, as the eliminate kernel does. A large
 * front is cut into tile tasks, whose sizes do not depend on the thread count. */
bool partial_cholesky(const Kernels *kernels, int inner, int size, double *panel, double *schur);

typedef struct {
    int openmp_threads, openmp_levels, blas_threads;
} ThreadSettings;

/* From here until threads_restore, only our own teams of `threads` run. */
ThreadSettings threads_restrict(int threads);
void threads_restore(ThreadSettings settings);

#endif
