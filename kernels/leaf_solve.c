/* Sparse triangular solves with one pattern for all lanes. */
#include "kernels/simd.h"

typedef enum { SINGLE, FULL, SHARED } Storage;

/* Entry e of column j. Shared values have a pivot before each column. */
INLINE Vec entry(Storage storage, const void *values, ptrdiff_t j, ptrdiff_t e) {
    if (storage == SINGLE) return widen((const Narrow *)values + e);
    if (storage == FULL) return ((const Vec *)values)[e];
return ((const double *)values)[e + j + 1] - ZERO;
}

INLINE void solve_lower(const Pattern pattern, Storage storage, const void *values, const Lookahead *ahead, Vec *x) {
    const int ranges = ahead ? ahead->ranges : 0;
    for (ptrdiff_t j = 0, e = 0; j < pattern.columns; j++) {
        for (int r = 0; r < ranges; r++) __builtin_prefetch(ahead->range[r] + j * LANES, 0, 2);
        const Vec known = x[pattern.cell[j]];
        const ptrdiff_t end = pattern.start[j + 1];
#pragma GCC unroll 2
        for (; e < end; e++) x[pattern.row[e]] -= entry(storage, values, j, e) * known;
    }
}

/* This sweep finds L in the cache, so it has the bandwidth to fetch the next L, at `ahead`. */
INLINE void solve_upper(const Pattern pattern, Storage storage, const void *values, const Vec *inverse_pivot, const char *ahead, Vec *x) {
    for (ptrdiff_t j = pattern.columns - 1; j >= 0; j--) {
        const ptrdiff_t first = pattern.start[j];
        ptrdiff_t e = pattern.start[j + 1] - 1;
        Vec even = storage == SHARED ? entry(SHARED, values, j, first - 1) : inverse_pivot[j], odd = ZERO;
        even *= x[pattern.cell[j]];
        for (; e > first; e -= 2) {
            even -= entry(storage, values, j, e) * x[pattern.row[e]];
            odd -= entry(storage, values, j, e - 1) * x[pattern.row[e - 1]];
            if (storage != SHARED) {
                __builtin_prefetch(ahead, 0, 2);
                if (storage == FULL) __builtin_prefetch(ahead + sizeof(Vec), 0, 2);
                ahead += 2 * (storage == SINGLE ? sizeof(Narrow) : sizeof(Vec));
            }
        }
        if (e == first) even -= entry(storage, values, j, e) * x[pattern.row[e]];
        x[pattern.cell[j]] = even + odd;
    }
}

void KERNEL(leaf_solve)(const Pattern *pattern, const PackedFactor *factor, const Lookahead *ahead, double *x) {
    const PackedFactor *wanted = ahead->factor ? ahead->factor : factor;
    const char *next = wanted->full ? (const char *)wanted->full : (const char *)wanted->single;
    if (factor->full) {
        solve_lower(*pattern, FULL, factor->full, ahead, (Vec *)x);
        solve_upper(*pattern, FULL, factor->full, (const Vec *)factor->inverse_pivot, next, (Vec *)x);
    } else {
        solve_lower(*pattern, SINGLE, factor->single, ahead, (Vec *)x);
        solve_upper(*pattern, SINGLE, factor->single, (const Vec *)factor->inverse_pivot, next, (Vec *)x);
    }
}

void KERNEL(shared_solve)(const Pattern *pattern, const double *values, double *x) {
    solve_lower(*pattern, SHARED, values, NULL, (Vec *)x);
    solve_upper(*pattern, SHARED, values, NULL, NULL, (Vec *)x);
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

void KERNEL(pack)(const Pattern *pattern, const double *values, size_t stride, const PackedFactor *factor) {
    Vec *full = (Vec *)factor->full, *inverse_pivot = (Vec *)factor->inverse_pivot;
    Narrow *single = (Narrow *)factor->single;
    for (ptrdiff_t j = 0, e = 0; j < pattern->columns; j++) {
        inverse_pivot[j] = across_lanes(values++, stride);
        for (const ptrdiff_t end = pattern->start[j + 1]; e < end; e++) {
            const Vec value = across_lanes(values++, stride);
            if (full) full[e] = value;
            else single[e] = narrow(value);
        }
    }
}


