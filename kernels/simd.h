/* The vector types of the instruction set being compiled, and the names of its kernels. */
#ifndef MRCM_KERNELS_SIMD_H
#define MRCM_KERNELS_SIMD_H

#include "kernels/kernels.h"

/* A register holds WIDTH doubles. AVX2 and NEON give a batch two registers of doubles, so that its floats fill one. */
#if defined(KERNELS_AVX512)
#include <immintrin.h>
#define LANES 8
#define WIDTH 8
#define ISA_NAME "avx512"
#define KERNEL(name) name##_avx512
#elif defined(KERNELS_AVX2)
#include <immintrin.h>
#define LANES 8
#define WIDTH 4
#define ISA_NAME "avx2"
#define KERNEL(name) name##_avx2
#elif defined(KERNELS_NEON)
#include <arm_neon.h>
#define LANES 4
#define WIDTH 2
#define ISA_NAME "neon"
#define KERNEL(name) name##_neon
#else
#define LANES 1
#define WIDTH 1
#define ISA_NAME "plain"
#define KERNEL(name) name##_plain
#endif

#define EXPANDED_KERNEL(name) KERNEL(name)
#define INLINE static inline __attribute__((always_inline))

/* A Part is a register of doubles. */
#if LANES > 1
typedef double Part __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef float NarrowPart __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef float Narrow __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
#define LANE(vector, lane) (vector)[lane]
#else
typedef double Part;
typedef float Narrow, NarrowPart;
#define LANE(vector, lane) (&(vector))[lane]
#endif

enum { PARTS = LANES / WIDTH };
#define FOR_PARTS(part) _Pragma("GCC unroll 2") for (ptrdiff_t part = 0; (part) < PARTS; (part)++)

static const Part ZERO_PART = {0};

INLINE Part widen_part(const NarrowPart *x) {
#if WIDTH == 8
    return _mm512_cvtps_pd(*x);
#elif WIDTH == 4
    return _mm256_cvtps_pd(*x);
#elif WIDTH == 2
    return vcvt_f64_f32(*x);
#else
    return *x;
#endif
}

INLINE NarrowPart narrow_part(Part x) {
#if WIDTH == 2
    return vcvt_f32_f64(x);
#elif WIDTH > 1
    return __builtin_convertvector(x, NarrowPart);
#else
    return (float)x;
#endif
}

#if WIDTH == 4
INLINE __m256i first_lanes(ptrdiff_t count) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}
#endif

/* The first `count` <= WIDTH entries at x; the rest are zero, and are not read. */
INLINE Part load_first(const double *x, ptrdiff_t count) {
#if WIDTH == 8
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), x);
#elif WIDTH == 4
    return _mm256_maskload_pd(x, first_lanes(count));
#elif WIDTH == 2
    return (Part){count > 0 ? x[0] : 0, count > 1 ? x[1] : 0};
#else
    return count ? *x : 0;
#endif
}

INLINE Part widen_first(const float *x, ptrdiff_t count) {
#if WIDTH == 8
    return _mm512_cvtps_pd(_mm512_castps512_ps256(_mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), x)));
#elif WIDTH == 4
    return _mm256_cvtps_pd(_mm_maskload_ps(x, _mm_cmpgt_epi32(_mm_set1_epi32((int)count), _mm_setr_epi32(0, 1, 2, 3))));
#elif WIDTH == 2
    return (Part){count > 0 ? x[0] : 0, count > 1 ? x[1] : 0};
#else
    return count ? *x : 0;
#endif
}

INLINE void store_first(double *x, ptrdiff_t count, Part value) {
#if WIDTH == 8
    _mm512_mask_storeu_pd(x, (__mmask8)((1U << count) - 1), value);
#elif WIDTH == 4
    _mm256_maskstore_pd(x, first_lanes(count), value);
#else
    for (ptrdiff_t lane = 0; lane < WIDTH; lane++)
        if (lane < count)
            x[lane] = LANE(value, lane);
#endif
}

INLINE double sum_part(Part x) {
#if WIDTH == 8
    return _mm512_reduce_add_pd(x);
#elif WIDTH == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#elif WIDTH == 2
    return vaddvq_f64(x);
#else
    return x;
#endif
}

/* A Pack has a number for each lane, of the precision being compiled. A PackPart has the lanes of one Part. */
#ifdef KERNELS_SINGLE
typedef float Real;
typedef Narrow Register;
typedef NarrowPart PackPart;
enum { REGISTERS = 1 };
#define PASS(name) EXPANDED_KERNEL(name##_single)
#else
typedef double Real;
typedef Part Register, PackPart;
enum { REGISTERS = PARTS };
#define PASS(name) EXPANDED_KERNEL(name##_full)
#endif

typedef struct __attribute__((may_alias)) {
    Register in[REGISTERS];
} Pack;
#define FOR_REGISTERS(r) _Pragma("GCC unroll 2") for (ptrdiff_t r = 0; (r) < REGISTERS; (r)++)

static const Register NONE = {0};

INLINE PackPart to_pack_part(Part x) {
#ifdef KERNELS_SINGLE
    return narrow_part(x);
#else
    return x;
#endif
}

/* A part of the Packs from x on, in double precision. */
INLINE Part part_of(const Pack *x, ptrdiff_t part) {
#ifdef KERNELS_SINGLE
    return widen_part((const NarrowPart *)x + part);
#else
    return ((const Part *)x)[part];
#endif
}

/* Register r of the Pack that is `scale` times entry i of an array of doubles. */
INLINE Register scaled_entry(double scale, const double *x, ptrdiff_t i, ptrdiff_t r) {
    const Part *parts = (const Part *)x + i * PARTS + r;
#if WIDTH == 2 && defined(KERNELS_SINGLE)
    return vcvt_high_f32_f64(narrow_part(scale * parts[0]), scale * parts[1]);
#elif WIDTH == 4 && defined(KERNELS_SINGLE)
    return _mm256_set_m128(narrow_part(scale * parts[1]), narrow_part(scale * parts[0]));
#else
    return to_pack_part(scale * *parts);
#endif
}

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

SeriesKernel KERNEL(series);
AssembleKernel KERNEL(assemble);
FactorKernel KERNEL(factor);
PackKernel KERNEL(pack);
GramKernel KERNEL(gram);
EliminateKernel KERNEL(eliminate);
FrontSolveKernel KERNEL(front_forward), KERNEL(front_backward);
SweepOperatorKernel KERNEL(sweep);
SymmetricKernel KERNEL(symmetric);
NetworkKernel KERNEL(network);
VertexWeightKernel KERNEL(vertex_weights);
VertexRateKernel KERNEL(vertex_rates);
WideStencilKernel KERNEL(wide_stencil);

#endif
