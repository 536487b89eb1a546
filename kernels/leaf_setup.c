/* What a batch needs once, always in full precision: G, and its packed factor. */
#include "kernels/simd.h"

void KERNEL(gram)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x, double *rows,
                  size_t row_stride) {
    for (ptrdiff_t f = 0; f < faces; f++)
        *(Vec *)(rows + port[f * LANES] * row_stride) += weight[f * LANES] * ((const Vec *)x)[cell[f]];
}

INLINE Vec across_lanes(const double *v, size_t s) {
#if LANES == 8
    return (Vec){v[0], v[s], v[2 * s], v[3 * s], v[4 * s], v[5 * s], v[6 * s], v[7 * s]};
#elif LANES == 4
    return (Vec){v[0], v[s], v[2 * s], v[3 * s]};
#else
    (void)s;
    return v[0];
#endif
}

void KERNEL(pack)(size_t count, const double *values, const PackedFactor *factor) {
    Vec *full = (Vec *)factor->full;
    Narrow *single = (Narrow *)factor->single;
    for (size_t e = 0; e < count; e++) {
        const Vec value = across_lanes(values + e, count);
        if (full)
            full[e] = value;
        else
            single[e] = narrow(value);
    }
}
