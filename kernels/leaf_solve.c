/* Sparse triangular solves with one pattern for all lanes. Up to WIDEST_STRIP columns with the same
 * rows below them go together, so that each x is loaded once for them all. */
#include "kernels/simd.h"

typedef enum { IN_SINGLE, IN_FULL, SHARED } Storage;

/* A place in a factor, between two strips. */
typedef struct {
    Storage storage;
    const char *values;
    const uint16_t *cell;
    Stream next;
} Cursor;

INLINE ptrdiff_t value_bytes(Storage storage) {
    if (storage == SHARED)
        return sizeof(double);
    return storage == IN_SINGLE ? sizeof(Narrow) : LANES * sizeof(double);
}

/* Each value is used twice, once in each sweep. */
INLINE void fetch_for(Cursor *at, ptrdiff_t values) {
    if (at->storage == SHARED)
        return;
    for (ptrdiff_t byte = 0; byte < values * value_bytes(at->storage) / 2; byte += CACHE_LINE)
        __builtin_prefetch(at->next.at + byte);
    at->next.at += values * at->next.step;
}

INLINE void move(Cursor *at, ptrdiff_t way, ptrdiff_t width, ptrdiff_t below) {
    at->values += way * strip_values(width, below) * value_bytes(at->storage);
    at->cell += way * (width + below);
}

/* Register r of the entry of a strip in its own `row` and `column`. The diagonal holds inverse pivots. */
INLINE Register entry(const Cursor *at, ptrdiff_t rows, ptrdiff_t row, ptrdiff_t column, ptrdiff_t r) {
    const ptrdiff_t index = column * rows - column * (column + 1) / 2 + row;
    if (at->storage == SHARED)
        return (Real)((const double *)at->values)[index] - NONE;
    if (at->storage == IN_FULL)
        return scaled_entry(1, (const double *)at->values, index, r);
#ifdef KERNELS_SINGLE
    return ((const Narrow *)at->values)[index];
#else
    return widen_part((const NarrowPart *)at->values + index * PARTS + r);
#endif
}

INLINE Register *row_of(const Cursor *at, ptrdiff_t row, Pack *x) {
    return x[at->cell[row]].in;
}

INLINE void lower_strip(Cursor *at, ptrdiff_t width, ptrdiff_t rows, Pack *x) {
    Register known[WIDEST_STRIP][REGISTERS];
    for (ptrdiff_t a = 0; a < width; a++) {
        Register *target = row_of(at, a, x);
        FOR_REGISTERS (r) {
            known[a][r] = target[r];
            for (ptrdiff_t b = 0; b < a; b++)
                known[a][r] -= entry(at, rows, a, b, r) * known[b][r];
            target[r] = known[a][r] * entry(at, rows, a, a, r);
        }
    }
    for (ptrdiff_t i = width; i < rows; i++) {
        Register *target = row_of(at, i, x), sum[REGISTERS];
        FOR_REGISTERS (r) {
            sum[r] = target[r];
            for (ptrdiff_t a = 0; a < width; a++)
                sum[r] -= entry(at, rows, i, a, r) * known[a][r];
        }
        FOR_REGISTERS (r)
            target[r] = sum[r];
        fetch_for(at, width > 1 ? width : 0);
    }
}

INLINE void upper_strip(Cursor *at, ptrdiff_t width, ptrdiff_t rows, Pack *x) {
    Register sum[WIDEST_STRIP][REGISTERS];
    for (ptrdiff_t a = 0; a < width; a++)
        FOR_REGISTERS (r)
            sum[a][r] = row_of(at, a, x)[r];
    for (ptrdiff_t i = rows - 1; i >= width; i--) {
        const Register *later = row_of(at, i, x);
        fetch_for(at, width > 1 ? width : 0);
        for (ptrdiff_t a = 0; a < width; a++)
            FOR_REGISTERS (r)
                sum[a][r] -= entry(at, rows, i, a, r) * later[r];
    }
    for (ptrdiff_t a = width - 1; a >= 0; a--) {
        Register *target = row_of(at, a, x);
        FOR_REGISTERS (r) {
            target[r] = sum[a][r];
            for (ptrdiff_t b = 0; b < a; b++)
                sum[b][r] -= entry(at, rows, a, b, r) * sum[a][r];
        }
    }
}

INLINE void solve_strips(Cursor *at, ptrdiff_t way, Run run, Pack *x) {
    for (int strip = 0; strip < run.strips; strip++) {
        fetch_for(at, strip_values(run.width, run.width > 1 ? 0 : run.below));
        if (way > 0)
            lower_strip(at, run.width, run.width + run.below, x);
        move(at, way, run.width, run.below);
        if (way < 0)
            upper_strip(at, run.width, run.width + run.below, x);
    }
}

/* Constant sizes let the compiler unroll. Half of the cells are eliminated first, with only their neighbours below. */
INLINE void solve_run(Cursor *at, ptrdiff_t way, Run run, Lookahead *ahead, Pack *x) {
    if (at->storage != SHARED)
        lookahead_tick(ahead, run.strips * strip_values(run.width, run.below));
    if (run.width == WIDEST_STRIP)
        solve_strips(at, way, (Run){run.strips, WIDEST_STRIP, run.below}, x);
    else if (run.width == 3)
        solve_strips(at, way, (Run){run.strips, 3, run.below}, x);
    else if (run.width == 2)
        solve_strips(at, way, (Run){run.strips, 2, run.below}, x);
    else if (run.below == 6)
        solve_strips(at, way, (Run){run.strips, 1, 6}, x);
    else if (run.below == 5)
        solve_strips(at, way, (Run){run.strips, 1, 5}, x);
    else if (run.below == 4)
        solve_strips(at, way, (Run){run.strips, 1, 4}, x);
    else
        solve_strips(at, way, (Run){run.strips, 1, run.below}, x);
}

INLINE void solve(const Pattern pattern, Storage storage, const void *values, Lookahead *ahead, Pack *x) {
    Cursor at = {storage, values, pattern.cell, ahead->factor.at ? ahead->factor : (Stream){values, 0}};
    for (int r = 0; r < pattern.runs; r++)
        solve_run(&at, 1, pattern.run[r], ahead, x);
    for (int r = pattern.runs - 1; r >= 0; r--)
        solve_run(&at, -1, pattern.run[r], ahead, x);
}

void PASS(leaf_solve)(const Pattern *pattern, const PackedFactor *factor, Lookahead *ahead, void *x) {
    if (factor->shared)
        solve(*pattern, SHARED, factor->shared, ahead, x);
    else if (factor->full)
        solve(*pattern, IN_FULL, factor->full, ahead, x);
    else
        solve(*pattern, IN_SINGLE, factor->single, ahead, x);
}
