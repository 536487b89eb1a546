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
