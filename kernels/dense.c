/* Dense algebra that is too small, or too bound by memory, to be worth a call to BLAS. */
#include "kernels/simd.h"

#include <math.h>

/* The first `count` <= LANES entries at x; the rest are zero, and are not read. */
INLINE Vec load_part(const double *x, ptrdiff_t count) {
#if LANES == 8
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), x);
#elif LANES == 4
    return _mm256_maskload_pd(x, _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3)));
#else
    return count ? *x : 0;
#endif
}

INLINE void store_part(double *x, ptrdiff_t count, Vec value) {
#if LANES == 8
    _mm512_mask_storeu_pd(x, (__mmask8)((1U << count) - 1), value);
#elif LANES == 4
    _mm256_maskstore_pd(x, _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3)), value);
#else
    if (count) *x = value;
#endif
}

/* y[0 .. rows) += scale * A x, where x is read with stride `x_step`. */
INLINE void add_product(ptrdiff_t rows, ptrdiff_t columns, double scale, const double *a, ptrdiff_t lead, const double *x, ptrdiff_t x_step, double *y) {
    ptrdiff_t i = 0;
    for (; i + 2 * LANES <= rows; i += 2 * LANES) {
        Vec first = ZERO, second = ZERO;
        for (ptrdiff_t j = 0; j < columns; j++) {
            first += *(const Vec *)(a + j * lead + i) * x[j * x_step];
            second += *(const Vec *)(a + j * lead + i + LANES) * x[j * x_step];
        }
        *(Vec *)(y + i) += scale * first;
        *(Vec *)(y + i + LANES) += scale * second;
    }
    for (; i < rows; i += LANES) {
        const ptrdiff_t count = rows - i < LANES ? rows - i : LANES;
        Vec sum = ZERO;
        for (ptrdiff_t j = 0; j < columns; j++) sum += load_part(a + j * lead + i, count) * x[j * x_step];
        store_part(y + i, count, load_part(y + i, count) + scale * sum);
    }
}

bool KERNEL(eliminate)(int inner, int size, double *panel, double *schur) {
    const ptrdiff_t outer = size - inner;
    for (ptrdiff_t j = 0; j < inner; j++) {
        double *column = panel + j * size;
        add_product(size - j, j, -1, panel + j, size, panel + j, size, column + j);
        if (!(column[j] > 0)) return false;
        const double scale = 1 / sqrt(column[j]);
        for (ptrdiff_t i = j; i < size; i++) column[i] *= scale;
    }
    for (ptrdiff_t j = 0; j < outer && inner > 0; j++)
        add_product(outer - j, inner, -1, panel + inner + j, size, panel + inner + j, size, schur + j * outer + j);
    return true;
}

/* Columns of a front that are streamed together. */
enum { STRIP = 4 };

void KERNEL(front_forward)(int inner, int size, const double *panel, double *w) {
    for (ptrdiff_t first = 0; first < inner; first += STRIP) {
        const ptrdiff_t end = first + STRIP < inner ? first + STRIP : inner;
        for (ptrdiff_t j = first; j < end; j++) {
            w[j] /= panel[j * size + j];
            for (ptrdiff_t i = j + 1; i < end; i++) w[i] -= panel[j * size + i] * w[j];
        }
        const double *below = panel + first * size + end;
        if (end - first == STRIP) {
            const double known[STRIP] = {w[first], w[first + 1], w[first + 2], w[first + 3]};
            add_product(size - end, STRIP, -1, below, size, known, 1, w + end);
        } else add_product(size - end, end - first, -1, below, size, w + first, 1, w + end);
    }
}

/* y -= A' x, for at most STRIP columns. */
INLINE void subtract_transposed(ptrdiff_t rows, ptrdiff_t columns, const double *a, ptrdiff_t lead, const double *x, double *y) {
    Vec sum[STRIP] = {0};
    ptrdiff_t i = 0;
    for (; i + LANES <= rows; i += LANES)
        for (ptrdiff_t j = 0; j < columns; j++) sum[j] += *(const Vec *)(a + j * lead + i) * *(const Vec *)(x + i);
    for (ptrdiff_t j = 0; j < columns; j++)
        y[j] -= sum_lanes(sum[j] + load_part(a + j * lead + i, rows - i) * load_part(x + i, rows - i));
}

void KERNEL(front_backward)(int inner, int size, const double *panel, double *w) {
    for (ptrdiff_t end = inner; end > 0; end -= STRIP) {
        const ptrdiff_t first = end > STRIP ? end - STRIP : 0;
        if (end - first == STRIP) subtract_transposed(size - end, STRIP, panel + first * size + end, size, w + end, w + first);
        else
            for (ptrdiff_t j = first; j < end; j++) subtract_transposed(size - end, 1, panel + j * size + end, size, w + end, w + j);
        for (ptrdiff_t j = end - 1; j >= first; j--) {
            for (ptrdiff_t i = j + 1; i < end; i++) w[j] -= panel[j * size + i] * w[i];
            w[j] /= panel[j * size + j];
        }
    }
}

static void swap_in_largest(ptrdiff_t n, ptrdiff_t width, ptrdiff_t j, double *rows) {
    ptrdiff_t best = j;
    for (ptrdiff_t i = j + 1; i < n; i++)
        if (fabs(rows[i * width + j]) > fabs(rows[best * width + j])) best = i;
    for (ptrdiff_t c = 0; c < width && best != j; c += LANES) {
        const Vec kept = *(Vec *)(rows + j * width + c);
        *(Vec *)(rows + j * width + c) = *(Vec *)(rows + best * width + c);
        *(Vec *)(rows + best * width + c) = kept;
    }
}

bool KERNEL(gauss)(int n, int half, double *rows) {
    const ptrdiff_t width = 2 * (ptrdiff_t)half;
    for (ptrdiff_t j = 0; j < n; j++) {
        swap_in_largest(n, width, j, rows);
        double *pivot_row = rows + j * width;
        const double inverse = 1 / pivot_row[j];
        if (!isfinite(inverse)) return false;
        const ptrdiff_t first = j / LANES * LANES;
        for (ptrdiff_t c = first; c < width; c += LANES) *(Vec *)(pivot_row + c) *= inverse;
        for (double *row = pivot_row + width; row < rows + n * width; row += width) {
            const double multiple = row[j];
            for (ptrdiff_t c = first; c < width; c += LANES) *(Vec *)(row + c) -= multiple * *(Vec *)(pivot_row + c);
        }
    }
    for (ptrdiff_t j = n - 2; j >= 0; j--) {
        double *row = rows + j * width;
        add_product(half, n - 1 - j, -1, row + width + half, width, row + j + 1, 1, row + half);
    }
    return true;
}

void KERNEL(symmetric)(int n, double scale, const double *s, const double *x, double *y) {
    add_product(n, n, scale, s, n, x, 1, y);
}
