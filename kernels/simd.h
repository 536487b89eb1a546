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

INLINE double sum_lanes(Vec x) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++) sum += LANE(x, lane);
    return sum;
}

ResidualKernel KERNEL(residual);
ProductKernel KERNEL(product);
GatherKernel KERNEL(gather);
PivotKernel KERNEL(pivots);
InflowKernel KERNEL(inflow);
SweepKernel KERNEL(forward), KERNEL(backward);
LeafSolveKernel KERNEL(leaf_solve);
SharedSolveKernel KERNEL(shared_solve);
PackKernel KERNEL(pack);
GramKernel KERNEL(gram);
RestrictKernel KERNEL(to_ports);
ProlongKernel KERNEL(from_ports);
DotKernel KERNEL(dot);
CombineKernel KERNEL(combine);
StepKernel KERNEL(step);
EliminateKernel KERNEL(eliminate);
FrontSolveKernel KERNEL(front_forward), KERNEL(front_backward);
GaussKernel KERNEL(gauss);
SymmetricKernel KERNEL(symmetric);

#endif
