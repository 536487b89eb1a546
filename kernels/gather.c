/* The ghosts of a batch's side, from the lanes of its neighbours. */
#include "kernels/simd.h"

/* Moves the mapped lanes of one batch's side into `ghost`. The other lanes are kept or zeroed. */
INLINE void gather_map(int faces, const LaneMap *map, const Pack *source, bool keep, Pack *ghost) {
    const int *cells = map->cells;
    const int8_t *l = map->lane;
#if LANES == 8 && defined(KERNELS_SINGLE)
    const __m256i from = _mm256_cvtepi8_epi32(_mm_loadl_epi64((const __m128i *)l));
    for (int f = 0; f < faces; f++)
        *ghost[f].in = _mm256_blendv_ps(_mm256_permutevar8x32_ps(*source[cells[f]].in, from),
                                        keep ? *ghost[f].in : NONE, (__m256)from);
#elif WIDTH == 8
    const __m512i from = _mm512_cvtepi8_epi64(_mm_loadl_epi64((const __m128i *)l));
    const __mmask8 mask = _mm512_cmpge_epi64_mask(from, _mm512_setzero_si512());
    for (int f = 0; f < faces; f++)
        *ghost[f].in = _mm512_mask_permutexvar_pd(keep ? *ghost[f].in : NONE, mask, from, *source[cells[f]].in);
#elif WIDTH == 4
    FOR_PARTS (part) {
        /* Each double moves as two floats. Bit 2 of its lane chooses the source's part, and the sign says if it has
         * one. */
        const __m256i from = _mm256_setr_epi64x(l[4 * part], l[4 * part + 1], l[4 * part + 2], l[4 * part + 3]);
        const __m256i low = _mm256_shuffle_epi32(_mm256_slli_epi32(from, 1), 0xa0);
        const __m256i halves = _mm256_add_epi32(low, _mm256_set1_epi64x((int64_t)1 << 32));
        const __m256d second = (__m256d)_mm256_slli_epi64(from, 61);
        for (int f = 0; f < faces; f++) {
            const Part *cell = source[cells[f]].in;
            Part *out = ghost[f].in + part;
            const Part moved = _mm256_blendv_pd((__m256d)_mm256_permutevar8x32_ps((__m256)cell[0], halves),
                                                (__m256d)_mm256_permutevar8x32_ps((__m256)cell[1], halves), second);
            *out = _mm256_blendv_pd(moved, keep ? *out : ZERO_PART, (__m256d)from);
        }
    }
#elif WIDTH == 2
    /* A table lookup moves bytes. One that is out of range keeps what was there. */
    uint8_t from[sizeof(Pack)];
    for (size_t b = 0; b < sizeof from; b++)
        from[b] = l[b / sizeof(Real)] < 0 ? UINT8_MAX : l[b / sizeof(Real)] * sizeof(Real) + b % sizeof(Real);
    FOR_REGISTERS (r) {
        const uint8x16_t bytes = vld1q_u8(from + r * sizeof(Register));
        for (int f = 0; f < faces; f++) {
            const Register *cell = source[cells[f]].in;
            const uint8x16_t kept = (uint8x16_t)(keep ? ghost[f].in[r] : NONE), low = (uint8x16_t)cell[0];
            ghost[f].in[r] =
                (Register)(REGISTERS == 1
                               ? vqtbx1q_u8(kept, low, bytes)
                               : vqtbx2q_u8(kept, (uint8x16x2_t){{low, (uint8x16_t)cell[REGISTERS - 1]}}, bytes));
        }
    }
#else
    for (int f = 0; f < faces; f++)
        *ghost[f].in = *l >= 0 ? *source[cells[f]].in : keep ? *ghost[f].in : NONE;
#endif
}

void PASS(gather)(int faces, int count, const LaneMap *maps, const void *vector, void *ghost) {
    gather_map(faces, maps, (const Pack *)((const Real *)vector + maps->offset), false, ghost);
    for (int m = 1; m < count; m++)
        gather_map(faces, maps + m, (const Pack *)((const Real *)vector + maps[m].offset), true, ghost);
}
