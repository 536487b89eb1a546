/* Sparse triangular solves with one pattern for all lanes. Up to WIDEST_STRIP columns with the same
 * rows below them go together, so that each x is loaded once for them all. */
#include "kernels/simd.h"

typedef enum { SINGLE, FULL, SHARED } Storage;

typedef struct {
    Pattern pattern;
    Storage storage;
    const void *values;
    const Vec *inverse_pivot;
} Factor;

/* Entry e, which lies in column j. Shared values have a pivot before each column. */
INLINE Vec entry(const Factor *l, ptrdiff_t j, ptrdiff_t e) {
    if (l->storage == SINGLE)
        return widen((const Narrow *)l->values + e);
    if (l->storage == FULL)
        return ((const Vec *)l->values)[e];
    return ((const double *)l->values)[e + j + 1] - ZERO;
}

/* The entry of column j + b in the row of column j + a, for b < a within a strip. */
INLINE Vec within(const Factor *l, ptrdiff_t j, ptrdiff_t a, ptrdiff_t b) {
    return entry(l, j + b, l->pattern.start[j + b] + a - b - 1);
}

/* The rows below a strip end each of its columns, so they are counted back from there. */
INLINE void lower_strip(const Factor *l, ptrdiff_t j, ptrdiff_t width, Vec *x) {
    const Pattern *pattern = &l->pattern;
    Vec known[WIDEST_STRIP];
    ptrdiff_t end[WIDEST_STRIP];
    for (ptrdiff_t a = 0; a < width; a++) {
        known[a] = x[pattern->cell[j + a]];
        for (ptrdiff_t b = 0; b < a; b++)
            known[a] -= within(l, j, a, b) * known[b];
        if (a > 0)
            x[pattern->cell[j + a]] = known[a];
        end[a] = pattern->start[j + a + 1];
    }
    for (ptrdiff_t i = pattern->start[j + width - 1] - end[width - 1]; i < 0; i++) {
        Vec *target = x + pattern->row[end[width - 1] + i], sum = *target;
        for (ptrdiff_t a = 0; a < width; a++)
            sum -= entry(l, j + a, end[a] + i) * known[a];
        *target = sum;
    }
}

/* This sweep finds L in the cache, so it has the bandwidth to fetch the next L, at `*ahead`. */
INLINE void upper_strip(const Factor *l, ptrdiff_t j, ptrdiff_t width, const char **ahead, Vec *x) {
    const Pattern *pattern = &l->pattern;
    const ptrdiff_t bytes =
        l->storage == SHARED ? 0 : width * (ptrdiff_t)(l->storage == SINGLE ? sizeof(Narrow) : sizeof(Vec));
    Vec sum[WIDEST_STRIP];
    ptrdiff_t end[WIDEST_STRIP];
    for (ptrdiff_t a = 0; a < width; a++) {
        sum[a] = x[pattern->cell[j + a]];
        if (l->storage == SHARED)
            sum[a] *= entry(l, j + a, pattern->start[j + a] - 1);
        else
            sum[a] *= l->inverse_pivot[j + a];
        end[a] = pattern->start[j + a + 1];
    }
    for (ptrdiff_t i = -1, last = pattern->start[j + width - 1] - end[width - 1]; i >= last; i--, *ahead += bytes) {
        const Vec later = x[pattern->row[end[width - 1] + i]];
        for (ptrdiff_t a = 0; a < width; a++)
            sum[a] -= entry(l, j + a, end[a] + i) * later;
        for (ptrdiff_t line = 0; line < bytes; line += 64)
            __builtin_prefetch(*ahead + line, 0, 2);
    }
    for (ptrdiff_t a = width - 1; a >= 0; a--) {
        x[pattern->cell[j + a]] = sum[a];
        for (ptrdiff_t b = 0; b < a; b++)
            sum[b] -= within(l, j, a, b) * sum[a];
    }
}

INLINE void solve(const Factor l, const Lookahead *ahead, const char *next, Vec *x) {
    const int ranges = ahead ? ahead->ranges : 0;
    ptrdiff_t j = 0;
    for (const uint8_t *width = l.pattern.width; j < l.pattern.columns; j += *width++) {
        for (ptrdiff_t column = j; column < j + *width; column++)
            for (int r = 0; r < ranges; r++)
                __builtin_prefetch(ahead->range[r] + column * LANES, 0, 2);
        if (*width == 1)
            lower_strip(&l, j, 1, x);
        else if (*width == 2)
            lower_strip(&l, j, 2, x);
        else if (*width == 3)
            lower_strip(&l, j, 3, x);
        else
            lower_strip(&l, j, WIDEST_STRIP, x);
    }
    for (const uint8_t *width = l.pattern.width + l.pattern.strips; j > 0;) {
        j -= *--width;
        if (*width == 1)
            upper_strip(&l, j, 1, &next, x);
        else if (*width == 2)
            upper_strip(&l, j, 2, &next, x);
        else if (*width == 3)
            upper_strip(&l, j, 3, &next, x);
        else
            upper_strip(&l, j, WIDEST_STRIP, &next, x);
    }
}

void KERNEL(leaf_solve)(const Pattern *pattern, const PackedFactor *factor, const Lookahead *ahead, double *x) {
    const PackedFactor *wanted = ahead->factor ? ahead->factor : factor;
    const char *next = wanted->full ? (const char *)wanted->full : (const char *)wanted->single;
    if (factor->full)
        solve((Factor){*pattern, FULL, factor->full, (const Vec *)factor->inverse_pivot}, ahead, next, (Vec *)x);
    else
        solve((Factor){*pattern, SINGLE, factor->single, (const Vec *)factor->inverse_pivot}, ahead, next, (Vec *)x);
}

void KERNEL(shared_solve)(const Pattern *pattern, const double *values, double *x) {
    solve((Factor){*pattern, SHARED, values, NULL}, NULL, (const char *)values, (Vec *)x);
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
            if (full)
                full[e] = value;
            else
                single[e] = narrow(value);
        }
    }
}
