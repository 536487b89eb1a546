/* The seven-point operator on a batch, and the ghosts that it needs. */
#include "kernels/simd.h"

/* With `rhs`, out = rhs - A x. Without, out = A x, and the result is x . out by lane. */
INLINE Vec apply(const Stencil *a, const Ghosts *ghosts, const Vec *x, const Vec *rhs, Vec *out) {
    const ptrdiff_t nx = a->n[0], ny = a->n[1], nz = a->n[2], plane = nx * ny;
    const Vec *const *ghost = (const Vec *const *)ghosts->side;
    Vec energy = ZERO;
    for (ptrdiff_t k = 0; k < nz; k++)
        for (ptrdiff_t j = 0; j < ny; j++) {
            const ptrdiff_t line = k * ny + j, first = line * nx;
            const Vec *row = x + first, *tx = (const Vec *)a->t[0] + first + line;
            const Vec *ty = (const Vec *)a->t[1] + first + k * nx, *tz = (const Vec *)a->t[2] + first;
            const Vec *south = j > 0 ? row - nx : ghost[2] + k * nx;
            const Vec *north = j + 1 < ny ? row + nx : ghost[3] + k * nx;
            const Vec *below = k > 0 ? row - plane : ghost[4] + j * nx;
            const Vec *above = k + 1 < nz ? row + plane : ghost[5] + j * nx;
            Vec here = row[0], west_flux = tx[0] * (ghost[0][line] - here);
            for (ptrdiff_t i = 0; i < nx; i++) {
                const Vec east = *(i + 1 < nx ? row + i + 1 : ghost[1] + line);
                const Vec east_flux = tx[i + 1] * (here - east);
                const Vec outflow = east_flux - west_flux + ty[i] * (here - south[i]) + ty[i + nx] * (here - north[i]) +
                                    tz[i] * (here - below[i]) + tz[i + plane] * (here - above[i]);
                if (rhs)
                    out[first + i] = rhs[first + i] - outflow;
                else
                    out[first + i] = outflow;
                energy += here * outflow;
                west_flux = east_flux;
                here = east;
            }
        }
    return energy;
}

__attribute__((nonnull)) void KERNEL(residual)(const Stencil *a, const Ghosts *ghosts, const double *x,
                                               const double *rhs, double *out) {
    apply(a, ghosts, (const Vec *)x, (const Vec *)rhs, (Vec *)out);
}

double KERNEL(product)(const Stencil *a, const Ghosts *ghosts, const double *x, double *out) {
    return sum_lanes(apply(a, ghosts, (const Vec *)x, NULL, (Vec *)out));
}

/* Moves the mapped lanes of one batch's side into `ghost`. The other lanes are kept or zeroed. */
INLINE void gather_map(int faces, const LaneMap *map, const Vec *source, bool keep, Vec *ghost) {
    const int *cells = map->cells;
#if LANES == 8
    const __m512i from = _mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i *)map->lane));
    const __mmask8 mask = _mm512_cmpge_epi64_mask(from, _mm512_setzero_si512());
    for (int f = 0; f < faces; f++)
        ghost[f] = _mm512_mask_permutexvar_pd(keep ? ghost[f] : ZERO, mask, from, source[cells[f]]);
#elif LANES == 4
    const int8_t *l = map->lane;
    const __m256i from = _mm256_setr_epi32(2 * l[0], 2 * l[0] + 1, 2 * l[1], 2 * l[1] + 1, 2 * l[2], 2 * l[2] + 1,
                                           2 * l[3], 2 * l[3] + 1);
    for (int f = 0; f < faces; f++) {
        const __m256 moved = _mm256_permutevar8x32_ps((__m256)source[cells[f]], from);
        ghost[f] = _mm256_blendv_pd((__m256d)moved, keep ? ghost[f] : ZERO, (__m256d)from);
    }
#else
    for (int f = 0; f < faces; f++)
        ghost[f] = map->lane[0] >= 0 ? source[cells[f]] : keep ? ghost[f] : 0;
#endif
}

void KERNEL(gather)(int faces, int count, const LaneMap *maps, const double *vector, double *ghost) {
    gather_map(faces, maps, (const Vec *)(vector + maps->offset), false, (Vec *)ghost);
    for (int m = 1; m < count; m++)
        gather_map(faces, maps + m, (const Vec *)(vector + maps[m].offset), true, (Vec *)ghost);
}
