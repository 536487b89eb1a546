#include "solver/threads.h"

#include <omp.h>

/* Which BLAS runs is known only at load time, so each vendor's calls are weak, and null where it is absent. The
 * others, such as Cray's LibSci and Arm's libraries, take their threads from OpenMP. */
#define WEAK __attribute__((weak, visibility("default")))
WEAK const char *openblas_get_config(void);
WEAK int openblas_get_parallel(void);
WEAK int openblas_get_num_threads(void);
WEAK void openblas_set_num_threads(int threads);
WEAK int flexiblas_get_num_threads(void);
WEAK void flexiblas_set_num_threads(int threads);
WEAK int MKL_Get_Max_Threads(void);
WEAK void MKL_Set_Num_Threads(int threads);
WEAK int64_t bli_thread_get_num_threads(void);
WEAK void bli_thread_set_num_threads(int64_t threads);

enum { OPENBLAS_WITH_PTHREADS = 1 };

/* BLIS may keep its count for each thread. OpenBLAS's OpenMP build follows OpenMP's. */
static void set_blas(const ThreadSettings *settings) {
    if (settings->openblas)
        openblas_set_num_threads(settings->openblas);
    if (settings->flexiblas)
        flexiblas_set_num_threads(settings->flexiblas);
    if (settings->mkl)
        MKL_Set_Num_Threads(settings->mkl);
    if (!settings->blis)
        return;
#pragma omp parallel num_threads(settings->team)
    bli_thread_set_num_threads(settings->blis);
}

/* Our regions name their size, so the default of 1 reaches BLAS alone. CHOLMOD's regions name
 * theirs too; with no level left to be active in, they stay on one thread. */
ThreadSettings threads_restrict(int threads) {
    const ThreadSettings before = {
        threads,
        omp_get_max_threads(),
        omp_get_max_active_levels(),
        openblas_get_parallel && openblas_get_parallel() == OPENBLAS_WITH_PTHREADS ? openblas_get_num_threads() : 0,
        flexiblas_get_num_threads ? flexiblas_get_num_threads() : 0,
        MKL_Get_Max_Threads ? MKL_Get_Max_Threads() : 0,
        bli_thread_get_num_threads ? bli_thread_get_num_threads() : 0};
    omp_set_max_active_levels(threads > 1);
    set_blas(&(ThreadSettings){threads, .openblas = before.openblas != 0, .flexiblas = before.flexiblas != 0,
                               .mkl = before.mkl != 0, .blis = before.blis != 0});
    omp_set_num_threads(1);
    return before;
}

void threads_restore(ThreadSettings settings) {
    set_blas(&settings);
    omp_set_num_threads(settings.openmp_threads);
    omp_set_max_active_levels(settings.openmp_levels);
}

/* Another library, such as a generic LAPACK, may bring OpenBLAS in behind the one that was chosen. */
const char *threads_blas_name(void) {
    if (flexiblas_get_num_threads)
        return "FlexiBLAS";
    if (MKL_Get_Max_Threads)
        return "MKL";
    if (bli_thread_get_num_threads)
        return "BLIS";
    return openblas_get_config ? openblas_get_config() : "another vendor's";
}
