/* Vector updates. */
#include "kernels/simd.h"

double PASS(dot)(size_t count, const double *x, const void *y) {
    const Vec *left = (const Vec *)x;
    const Pack *right = y;
    Vec even = ZERO, odd = ZERO;
    size_t i = 0;
    for (; i + 2 <= count / LANES; i += 2) {
        even += left[i] * TO_VEC(right[i]);
        odd += left[i + 1] * TO_VEC(right[i + 1]);
    }
    if (i < count / LANES)
        even += left[i] * TO_VEC(right[i]);
    return sum_lanes(even + odd);
}

void PASS(scale)(size_t count, double a, const double *x, void *y) {
    for (size_t i = 0; i < count / LANES; i++)
        ((Pack *)y)[i] = TO_PACK(a * ((const Vec *)x)[i]);
}

void PASS(combine)(size_t count, double a, const void *x, double b, void *y) {
    for (size_t i = 0; i < count / LANES; i++)
        ((Pack *)y)[i] = (Real)a * ((const Pack *)x)[i] + (Real)b * ((Pack *)y)[i];
}
