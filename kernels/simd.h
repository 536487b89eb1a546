/* The vector type of the instruction set being compiled, and the names of its kernels. */
#ifndef MRCM_KERNELS_SIMD_H
#define MRCM_KERNELS_SIMD_H

#include "kernels/kernels.h"

#if defined(KERNELS_AVX512)
#include <immintrin.h>
#define LANES 8
#define ISA_NAME "avx512"
#define KERNEL(name) name##_avx512
#elif defined(KERNELS_AVX2)
#include <immintrin.h>
#define LANES 4
#define ISA_NAME "avx2"
#define KERNEL(name) name##_avx2
#else
#define LANES 1
#define ISA_NAME "plain"
#define KERNEL(name) name##_plain
#endif

#define EXPANDED_KERNEL(name) KERNEL(name)
#define INLINE static inline __attribute__((always_inline))

#if LANES > 1
typedef double Vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef float Narrow __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
#define LANE(vector, lane) (vector)[lane]
#else
typedef double Vec;
typedef float Narrow;
#define LANE(vector, lane) (&(vector))[lane]
#endif

static const Vec ZERO = {0};

INLINE Vec widen(const Narrow *x) {
#if LANES == 8
    return _mm512_cvtps_pd(*x);
#elif LANES == 4
    return _mm256_cvtps_pd(*x);
#else
    return *x;
#endif
}

INLINE Narrow narrow(Vec x) {
#if LANES > 1
    return __builtin_convertvector(x, Narrow);
#else
    return (float)x;
#endif
}

#if LANES == 4
INLINE __m256i first_lanes(ptrdiff_t count) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}
#endif

/* The first `count` <= LANES entries at x; the rest are zero, and are not read. */
INLINE Vec load_part(const double *x, ptrdiff_t count) {
#if LANES == 8
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), x);
#elif LANES == 4
    return _mm256_maskload_pd(x, first_lanes(count));
#else
    return count ? *x : 0;
#endif
}

INLINE Vec widen_part(const float *x, ptrdiff_t count) {
#if LANES == 8
    return _mm512_cvtps_pd(_mm512_castps512_ps256(_mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), x)));
#elif LANES == 4
    return _mm256_cvtps_pd(_mm_maskload_ps(x, _mm_cmpgt_epi32(_mm_set1_epi32((int)count), _mm_setr_epi32(0, 1, 2, 3))));
#else
    return count ? *x : 0;
#endif
}

INLINE void store_part(double *x, ptrdiff_t count, Vec value) {
#if LANES == 8
    _mm512_mask_storeu_pd(x, (__mmask8)((1U << count) - 1), value);
#elif LANES == 4
    _mm256_maskstore_pd(x, first_lanes(count), value);
#else
    if (count)
        *x = value;
#endif
}

INLINE double sum_lanes(Vec x) {
#if LANES == 8
    return _mm512_reduce_add_pd(x);
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x;
#endif
}

/* A Pack is a vector of the precision being compiled. */
#ifdef KERNELS_SINGLE
typedef float Real;
typedef Narrow Pack;
#define PASS(name) EXPANDED_KERNEL(name##_single)
#define TO_PACK(vec) narrow(vec)
#define TO_VEC(pack) widen(&(pack))
#define FROM_NARROW(pointer) (*(pointer))
#else
typedef double Real;
typedef Vec Pack;
#define PASS(name) EXPANDED_KERNEL(name##_full)
#define TO_PACK(vec) (vec)
#define TO_VEC(pack) (pack)
#define FROM_NARROW(pointer) widen(pointer)
#endif

static const Pack NONE = {0};

extern const PassKernels KERNEL(kernels_full), KERNEL(kernels_single);
ResidualKernel PASS(residual);
EnergyKernel PASS(energy);
StepKernel PASS(step);
GatherKernel PASS(gather);
PivotKernel PASS(pivots);
InflowKernel PASS(inflow);
SweepKernel PASS(forward), PASS(backward);
LeafSolveKernel PASS(leaf_solve);
RestrictKernel PASS(to_ports);
ProlongKernel PASS(from_ports);
DotKernel PASS(dot);
ScaleKernel PASS(scale);
CombineKernel PASS(combine);

PackKernel KERNEL(pack);
GramKernel KERNEL(gram);
EliminateKernel KERNEL(eliminate);
FrontSolveKernel KERNEL(front_forward), KERNEL(front_backward);
GaussKernel KERNEL(gauss);
SymmetricKernel KERNEL(symmetric);

#endif
