/* The rule that BLAS and CHOLMOD never start threads of their own. */
#ifndef MRCM_SOLVER_THREADS_H
#define MRCM_SOLVER_THREADS_H

#include <stdint.h>

/* The host's own settings, to be restored. A BLAS that is not loaded has 0. */
typedef struct {
    int team;
    int openmp_threads, openmp_levels;
    int openblas, flexiblas, mkl;
    int64_t blis;
} ThreadSettings;

/* From here until threads_restore, only our own teams of `threads` run. */
ThreadSettings threads_restrict(int threads);
void threads_restore(ThreadSettings settings);
/* The BLAS that is loaded, as far as it tells. */
const char *threads_blas_name(void);

#endif
