/* The rule that BLAS and CHOLMOD never start threads of their own. */
#ifndef MRCM_SOLVER_THREADS_H
#define MRCM_SOLVER_THREADS_H

/* The host's own settings, to be restored. */
typedef struct {
    int openmp_threads, openmp_levels, blas_threads;
} ThreadSettings;

/* From here until threads_restore, only our own teams of `threads` run. */
ThreadSettings threads_restrict(int threads);
void threads_restore(ThreadSettings settings);

#endif
