/* The ghosts of a batch's side, from the lanes of its neighbours. */
#include "kernels/simd.h"

/* Moves the mapped lanes of one batch's side into `ghost`. The other lanes are kept or zeroed. */
INLINE void gather_map(int faces, const LaneMap *map, const Pack *source, bool keep, Pack *ghost) {
    const int *cells = map->cells;
    const int8_t *l = map->lane;
#if LANES == 8 && defined(KERNELS_SINGLE)
    const __m256i from = _mm256_cvtepi8_epi32(_mm_loadl_epi64((const __m128i *)l));
    for (int f = 0; f < faces; f++)
        ghost[f] =
            _mm256_blendv_ps(_mm256_permutevar8x32_ps(source[cells[f]], from), keep ? ghost[f] : NONE, (__m256)from);
#elif LANES == 8
    const __m512i from = _mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i *)l));
    const __mmask8 mask = _mm512_cmpge_epi64_mask(from, _mm512_setzero_si512());
    for (int f = 0; f < faces; f++)
        ghost[f] = _mm512_mask_permutexvar_pd(keep ? ghost[f] : NONE, mask, from, source[cells[f]]);
#elif LANES == 4 && defined(KERNELS_SINGLE)
    const __m128i from = _mm_setr_epi32(l[0], l[1], l[2], l[3]);
    for (int f = 0; f < faces; f++)
        ghost[f] = _mm_blendv_ps(_mm_permutevar_ps(source[cells[f]], from), keep ? ghost[f] : NONE, (__m128)from);
#elif LANES == 4
    const __m256i from = _mm256_setr_epi32(2 * l[0], 2 * l[0] + 1, 2 * l[1], 2 * l[1] + 1, 2 * l[2], 2 * l[2] + 1,
                                           2 * l[3], 2 * l[3] + 1);
    for (int f = 0; f < faces; f++) {
        const __m256 moved = _mm256_permutevar8x32_ps((__m256)source[cells[f]], from);
        ghost[f] = _mm256_blendv_pd((__m256d)moved, keep ? ghost[f] : NONE, (__m256d)from);
    }
#else
    for (int f = 0; f < faces; f++)
        ghost[f] = *l >= 0 ? source[cells[f]] : keep ? ghost[f] : NONE;
#endif
}

void PASS(gather)(int faces, int count, const LaneMap *maps, const void *vector, void *ghost) {
    gather_map(faces, maps, (const Pack *)((const Real *)vector + maps->offset), false, ghost);
    for (int m = 1; m < count; m++)
        gather_map(faces, maps + m, (const Pack *)((const Real *)vector + maps[m].offset), true, ghost);
}
