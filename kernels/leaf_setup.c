/* What a batch needs once, always in full precision: its faces, G, and its packed factor. */
#include "kernels/simd.h"

#include <float.h>

INLINE Part gathered(const double *v, const ptrdiff_t *at) {
#if WIDTH == 8
    return (Part){v[at[0]], v[at[1]], v[at[2]], v[at[3]], v[at[4]], v[at[5]], v[at[6]], v[at[7]]};
#elif WIDTH == 4
    return (Part){v[at[0]], v[at[1]], v[at[2]], v[at[3]]};
#elif WIDTH == 2
    return (Part){v[at[0]], v[at[1]]};
#else
    return v[at[0]];
#endif
}

INLINE void series_row(const Halves *halves, ptrdiff_t part, ptrdiff_t cell, ptrdiff_t count, Pack *t) {
    const double *k = halves->k, *low_shape = halves->shape[0], *high_shape = halves->shape[1];
    const Part scale = ((const Part *)halves->scale)[part];
    const ptrdiff_t across = halves->across;
    ptrdiff_t first[WIDTH];
    for (ptrdiff_t lane = 0; lane < WIDTH; lane++)
        first[lane] = halves->first[part * WIDTH + lane] + cell;
    for (ptrdiff_t i = 0; i < count; i++) {
        Part low = gathered(k + i, first) * scale, high = gathered(k + i + across, first) * scale;
        if (low_shape)
            low *= gathered(low_shape + i, first);
        if (high_shape)
            high *= gathered(high_shape + i + across, first);
        t[i].in[part] = low * (high / (low + high + DBL_MIN));
    }
}

void KERNEL(series)(const Halves *halves, const int n[3], const ptrdiff_t step[3], double *t) {
    for (ptrdiff_t k = 0; k < n[2]; k++)
        for (ptrdiff_t j = 0; j < n[1]; j++)
            FOR_PARTS (part)
                series_row(halves, part, j * halves->stride[1] + k * halves->stride[2], n[0],
                           (Pack *)t + j * step[1] + k * step[2]);
}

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
#elif WIDTH == 2
    return (Part){v[0], v[s]};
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
