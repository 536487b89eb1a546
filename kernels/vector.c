/* Fused vector updates. */
#include "kernels/simd.h"

double KERNEL(dot)(size_t count, const double *x, const double *y) {
    Vec sum = ZERO;
    for (size_t i = 0; i < count / LANES; i++)
        sum += ((const Vec *)x)[i] * ((const Vec *)y)[i];
    return sum_lanes(sum);
}

void KERNEL(combine)(size_t count, double a, const double *x, double b, double *y) {
    for (size_t i = 0; i < count / LANES; i++)
        ((Vec *)y)[i] = a * ((const Vec *)x)[i] + b * ((Vec *)y)[i];
}

double KERNEL(step)(size_t count, double step, const double *d, const double *q, double *p, double *r) {
    Vec sum = ZERO;
    for (size_t i = 0; i < count / LANES; i++) {
        const Vec residual = ((Vec *)r)[i] - step * ((const Vec *)q)[i];
        ((Vec *)p)[i] += step * ((const Vec *)d)[i];
        ((Vec *)r)[i] = residual;
        sum += residual * residual;
    }
    return sum_lanes(sum);
}
