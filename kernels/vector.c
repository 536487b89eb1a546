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

INLINE Vec larger_size(Vec size, Vec x) {
#if LANES == 8
    return _mm512_max_pd(size, _mm512_max_pd(x, -x));
#elif LANES == 4
    return _mm256_max_pd(size, _mm256_max_pd(x, -x));
#else
    return size > x && size > -x ? size : x > 0 ? x : -x;
#endif
}

double KERNEL(step)(size_t count, double step, const double *d, const double *q, double *p, double *r,
                    double largest[2]) {
    Vec sum = ZERO, size[2] = {0};
    for (size_t i = 0; i < count / LANES; i++) {
        const Vec change = step * ((const Vec *)d)[i], residual = ((Vec *)r)[i] - step * ((const Vec *)q)[i];
        size[0] = larger_size(size[0], change);
        size[1] = larger_size(size[1], ((Vec *)p)[i] += change);
        ((Vec *)r)[i] = residual;
        sum += residual * residual;
    }
    for (int which = 0; which < 2; which++) {
        largest[which] = 0;
        for (int lane = 0; lane < LANES; lane++)
            largest[which] = LANE(size[which], lane) > largest[which] ? LANE(size[which], lane) : largest[which];
    }
    return sum_lanes(sum);
}
