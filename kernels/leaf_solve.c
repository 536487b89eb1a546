/* Sparse triangular solves with one pattern for all lanes. Up to WIDEST_STRIP columns with the same
 * rows below them go together, so that each x is loaded once for them all. */
#include "kernels/simd.h"

typedef enum { IN_SINGLE, IN_FULL, SHARED } Storage;

typedef struct {
    Pattern pattern;
    Storage storage;
    const void *values;
} Factor;

INLINE Pack value(const Factor *l, ptrdiff_t index) {
    if (l->storage == IN_SINGLE)
        return FROM_NARROW((const Narrow *)l->values + index);
    if (l->storage == IN_FULL)
        return TO_PACK(((const Vec *)l->values)[index]);
    return (Real)((const double *)l->values)[index] - NONE;
}

/* A strip of `width` columns from j, with `below` rows under it. Its values start at `first`. */
typedef struct {
    ptrdiff_t j, width, below, first;
    const uint16_t *cell, *row;
} Strip;

INLINE Strip strip_at(const Pattern *pattern, ptrdiff_t j, ptrdiff_t width) {
    const ptrdiff_t start = pattern->start[j];
    return (Strip){j,
                   width,
                   pattern->start[j + 1] - start - (width - 1),
                   start + j,
                   pattern->cell + j,
                   pattern->row + start + width - 1};
}

/* Where column a of a strip starts, with its pivot. */
INLINE ptrdiff_t column_of(const Strip *s, ptrdiff_t a) {
    return s->first + a * (s->below + s->width) - a * (a - 1) / 2;
}

INLINE void lower_strip(const Factor *l, const Strip s, Pack *x) {
    Pack known[WIDEST_STRIP];
    for (ptrdiff_t a = 0; a < s.width; a++) {
        known[a] = x[s.cell[a]];
        for (ptrdiff_t b = 0; b < a; b++)
            known[a] -= value(l, column_of(&s, b) + a - b) * known[b];
        x[s.cell[a]] = known[a] * value(l, column_of(&s, a));
    }
    for (ptrdiff_t i = 0; i < s.below; i++) {
        Pack *target = x + s.row[i], sum = *target;
        for (ptrdiff_t a = 0; a < s.width; a++)
            sum -= value(l, column_of(&s, a) + s.width - a + i) * known[a];
        *target = sum;
    }
}

INLINE void upper_strip(const Factor *l, const Strip s, Pack *x) {
    Pack sum[WIDEST_STRIP];
    for (ptrdiff_t a = 0; a < s.width; a++)
        sum[a] = x[s.cell[a]];
    for (ptrdiff_t i = s.below - 1; i >= 0; i--) {
        const Pack later = x[s.row[i]];
        for (ptrdiff_t a = 0; a < s.width; a++)
            sum[a] -= value(l, column_of(&s, a) + s.width - a + i) * later;
    }
    for (ptrdiff_t a = s.width - 1; a >= 0; a--) {
        x[s.cell[a]] = sum[a];
        for (ptrdiff_t b = 0; b < a; b++)
            sum[b] -= value(l, column_of(&s, b) + a - b) * sum[a];
    }
}

/* Most strips are one short column, and the wider ones hold most of the work: those set the pace of `ahead`. */
INLINE void solve(const Factor l, Lookahead *ahead, Pack *x) {
    ptrdiff_t j = 0;
    for (const uint8_t *width = l.pattern.width; j < l.pattern.columns; j += *width++) {
        if (*width > 1 && l.storage != SHARED)
            lookahead_tick(ahead);
        if (*width == 1)
            lower_strip(&l, strip_at(&l.pattern, j, 1), x);
        else if (*width == 2)
            lower_strip(&l, strip_at(&l.pattern, j, 2), x);
        else if (*width == 3)
            lower_strip(&l, strip_at(&l.pattern, j, 3), x);
        else
            lower_strip(&l, strip_at(&l.pattern, j, WIDEST_STRIP), x);
    }
    for (const uint8_t *width = l.pattern.width + l.pattern.strips; j > 0;) {
        j -= *--width;
        if (*width > 1 && l.storage != SHARED)
            lookahead_tick(ahead);
        if (*width == 1)
            upper_strip(&l, strip_at(&l.pattern, j, 1), x);
        else if (*width == 2)
            upper_strip(&l, strip_at(&l.pattern, j, 2), x);
        else if (*width == 3)
            upper_strip(&l, strip_at(&l.pattern, j, 3), x);
        else
            upper_strip(&l, strip_at(&l.pattern, j, WIDEST_STRIP), x);
    }
}

void PASS(leaf_solve)(const Pattern *pattern, const PackedFactor *factor, Lookahead *ahead, void *x) {
    if (factor->shared)
        solve((Factor){*pattern, SHARED, factor->shared}, ahead, x);
    else if (factor->full)
        solve((Factor){*pattern, IN_FULL, factor->full}, ahead, x);
    else
        solve((Factor){*pattern, IN_SINGLE, factor->single}, ahead, x);
}
