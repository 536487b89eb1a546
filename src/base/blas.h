/* The BLAS and LAPACK routines that we use, by their Fortran names, which every vendor has. Matrices are column-major,
 * and a character argument has its length at the end of the list. */
#ifndef MRCM_BASE_BLAS_H
#define MRCM_BASE_BLAS_H

#include <stddef.h>

void dgemv_(const char *transpose, const int *m, const int *n, const double *alpha, const double *a, const int *a_lead,
            const double *x, const int *x_step, const double *beta, double *y, const int *y_step, size_t length);
void dgemm_(const char *transpose_a, const char *transpose_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *a_lead, const double *b, const int *b_lead,
            const double *beta, double *c, const int *c_lead, size_t length_a, size_t length_b);
void dsyrk_(const char *triangle, const char *transpose, const int *n, const int *k, const double *alpha,
            const double *a, const int *a_lead, const double *beta, double *c, const int *c_lead, size_t length_1,
            size_t length_2);
void dtrsm_(const char *side, const char *triangle, const char *transpose, const char *diagonal, const int *m,
            const int *n, const double *alpha, const double *a, const int *a_lead, double *b, const int *b_lead,
            size_t length_1, size_t length_2, size_t length_3, size_t length_4);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lead, int *info, size_t length);
void dpotri_(const char *triangle, const int *n, double *a, const int *lead, int *info, size_t length);
void dgesv_(const int *n, const int *columns, double *a, const int *a_lead, int *pivots, double *b, const int *b_lead,
            int *info);
void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lead, double *values,
            double *work, const int *room, int *info, size_t length_1, size_t length_2);

/* C -= A B', for A of m x k and B of n x k. */
static inline void blas_subtract_product(int m, int n, int k, const double *a, const double *b, int lead, double *c,
                                         int c_lead) {
    dgemm_("N", "T", &m, &n, &k, &(double){-1}, a, &lead, b, &lead, &(double){1}, c, &c_lead, 1, 1);
}

#endif
