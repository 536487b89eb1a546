/* Dense algebra that is too small to be worth a call to BLAS. */
#include "kernels/simd.h"

#include <math.h>

/* y[0 .. rows) += scale * A x, where x is read with stride `x_step`. */
INLINE void add_product(ptrdiff_t rows, ptrdiff_t columns, double scale, const double *a, ptrdiff_t lead,
                        const double *x, ptrdiff_t x_step, double *y) {
    ptrdiff_t i = 0;
    for (; i + 2 * WIDTH <= rows; i += 2 * WIDTH) {
        Part first = ZERO_PART, second = ZERO_PART;
        for (ptrdiff_t j = 0; j < columns; j++) {
            first += *(const Part *)(a + j * lead + i) * x[j * x_step];
            second += *(const Part *)(a + j * lead + i + WIDTH) * x[j * x_step];
        }
        *(Part *)(y + i) += scale * first;
        *(Part *)(y + i + WIDTH) += scale * second;
    }
    for (; i < rows; i += WIDTH) {
        const ptrdiff_t count = rows - i < WIDTH ? rows - i : WIDTH;
        Part sum = ZERO_PART;
        for (ptrdiff_t j = 0; j < columns; j++)
            sum += load_first(a + j * lead + i, count) * x[j * x_step];
        store_first(y + i, count, load_first(y + i, count) + scale * sum);
    }
}

bool KERNEL(eliminate)(int inner, int size, double *panel, double *schur) {
    const ptrdiff_t outer = size - inner;
    for (ptrdiff_t j = 0; j < inner; j++) {
        double *column = panel + j * size;
        add_product(size - j, j, -1, panel + j, size, panel + j, size, column + j);
        if (!(column[j] > 0))
            return false;
        const double scale = 1 / sqrt(column[j]);
        for (ptrdiff_t i = j; i < size; i++)
            column[i] *= scale;
    }
    for (ptrdiff_t j = 0; j < outer && inner > 0; j++)
        add_product(outer - j, inner, -1, panel + inner + j, size, panel + inner + j, size, schur + j * outer + j);
    return true;
}

static void swap_in_largest(ptrdiff_t n, ptrdiff_t width, ptrdiff_t j, double *rows) {
    ptrdiff_t best = j;
    for (ptrdiff_t i = j + 1; i < n; i++)
        if (fabs(rows[i * width + j]) > fabs(rows[best * width + j]))
            best = i;
    for (ptrdiff_t c = 0; c < width && best != j; c += WIDTH) {
        const Part kept = *(Part *)(rows + j * width + c);
        *(Part *)(rows + j * width + c) = *(Part *)(rows + best * width + c);
        *(Part *)(rows + best * width + c) = kept;
    }
}

bool KERNEL(gauss)(int n, int half, double *rows) {
    const ptrdiff_t width = 2 * (ptrdiff_t)half;
    for (ptrdiff_t j = 0; j < n; j++) {
        swap_in_largest(n, width, j, rows);
        double *pivot_row = rows + j * width;
        const double inverse = 1 / pivot_row[j];
        if (!isfinite(inverse))
            return false;
        const ptrdiff_t first = j / WIDTH * WIDTH;
        for (ptrdiff_t c = first; c < width; c += WIDTH)
            *(Part *)(pivot_row + c) *= inverse;
        for (double *row = pivot_row + width; row < rows + n * width; row += width) {
            const double multiple = row[j];
            for (ptrdiff_t c = first; c < width; c += WIDTH)
                *(Part *)(row + c) -= multiple * *(Part *)(pivot_row + c);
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

void KERNEL(network)(int n, double scale, const float *ties, const double *x, double *y) {
    for (ptrdiff_t j = 0; j < n; ties += n - ++j) {
        const double own = x[j];
        Part sum = ZERO_PART;
        ptrdiff_t i = j + 1;
        for (; i + WIDTH <= n; i += WIDTH) {
            const Part flow =
                scale * widen_part((const NarrowPart *)(ties + (i - j - 1))) * (own - *(const Part *)(x + i));
            *(Part *)(y + i) += flow;
            sum += flow;
        }
        const Part flow = scale * widen_first(ties + (i - j - 1), n - i) * (own - load_first(x + i, n - i));
        store_first(y + i, n - i, load_first(y + i, n - i) + flow);
        y[j] -= sum_part(sum + flow);
    }
}
