/* Plain dense algebra, for tests to compare with. Matrices are row-major. */
#ifndef MRCM_TESTS_DENSE_H
#define MRCM_TESTS_DENSE_H

#include "unit.h"

/* Gaussian elimination of the first `count` unknowns, which leaves their Schur complement in the rest of `a`.
 * Every pivot must be positive. `b` may be NULL. */
static inline void dense_eliminate(ptrdiff_t n, ptrdiff_t count, double *a, double *b) {
    for (ptrdiff_t k = 0; k < count; k++) {
        REQUIRE(a[k * n + k] > 0);
        for (ptrdiff_t i = k + 1; i < n; i++) {
            const double multiple = a[i * n + k] / a[k * n + k];
            for (ptrdiff_t j = k; j < n && multiple != 0; j++)
                a[i * n + j] -= multiple * a[k * n + j];
            if (b)
                b[i] -= multiple * b[k];
        }
    }
}

/* After that, and given the rest of x, its first `count` entries. */
static inline void dense_substitute(ptrdiff_t n, ptrdiff_t count, const double *a, const double *b, double *x) {
    for (ptrdiff_t k = count - 1; k >= 0; k--) {
        double sum = b[k];
        for (ptrdiff_t j = k + 1; j < n; j++)
            sum -= a[k * n + j] * x[j];
        x[k] = sum / a[k * n + k];
    }
}

/* Adds a conductance between the unknowns i and j. */
static inline void dense_connect(ptrdiff_t n, ptrdiff_t i, ptrdiff_t j, double conductance, double *a) {
    a[i * n + i] += conductance;
    a[j * n + j] += conductance;
    a[i * n + j] -= conductance;
    a[j * n + i] -= conductance;
}

#endif
