/* What a batch needs once, always in full precision: G, and its packed factor. */
#include "kernels/simd.h"

void KERNEL(gram)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x, double *rows,
                  size_t row_stride) {
    for (ptrdiff_t f = 0; f < faces; f++)
        FOR_PARTS (part)
            ((Part *)(rows + port[f * LANES] * row_stride))[part] +=
                weight[f * LANES] * part_of((const Pack *)x + cell[f], part);
}

INLINE Part across_lanes(const double *v, size_t s) {
#if WIDTH == 8
    return (Part){v[0], v[s], v[2 * s], v[3 * s], v[4 * s], v[5 * s], v[6 * s], v[7 * s]};
#elif WIDTH == 4
    return (Part){v[0], v[s], v[2 * s], v[3 * s]};
#else
    (void)s;
    return v[0];
#endif
}

void KERNEL(pack)(size_t count, const double *values, const PackedFactor *factor) {
    Part *full = (Part *)factor->full;
    NarrowPart *single = (NarrowPart *)factor->single;
    for (size_t e = 0; e < count; e++)
        FOR_PARTS (part) {
            const Part value = across_lanes(values + part * WIDTH * count + e, count);
            if (full)
                full[e * PARTS + part] = value;
            else
                single[e * PARTS + part] = narrow_part(value);
        }
}
