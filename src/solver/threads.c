#include "solver/threads.h"

#include <cblas.h>
#include <omp.h>
#include <stdbool.h>

enum { OPENBLAS_WITH_PTHREADS = 1 };

/* Our regions name their size, so the default of 1 reaches OpenBLAS alone. CHOLMOD's regions name
 * theirs too; with no level left to be active in, they stay on one thread. */
ThreadSettings threads_restrict(int threads) {
    const bool own_pool = openblas_get_parallel() == OPENBLAS_WITH_PTHREADS;
    const ThreadSettings before = {omp_get_max_threads(), omp_get_max_active_levels(),
                                   own_pool ? openblas_get_num_threads() : 0};
    if (own_pool)
        openblas_set_num_threads(1);
    omp_set_num_threads(1);
    omp_set_max_active_levels(threads > 1);
    return before;
}

void threads_restore(ThreadSettings settings) {
    if (settings.blas_threads)
        openblas_set_num_threads(settings.blas_threads);
    omp_set_num_threads(settings.openmp_threads);
    omp_set_max_active_levels(settings.openmp_levels);
}
