#include "solver/leaf/response.h"

#include "base/blas.h"

#include <float.h>
#include <math.h>
#include <string.h>

size_t response_scratch(size_t ports) {
    const size_t n = in_quads((ptrdiff_t)ports);
    return symmetric_entries((ptrdiff_t)n) + n * (2 * n + SWEEP_VECTORS + 2);
}

/* D, J and Z are diagonal here, and D Z + J = 1. So for F = G + Z / J, S = F^-1 / J^2 - D / J. A well's port has J = 0
 * and S = D - D G D. Sweeping F on the other ports gives an M that holds both: S = diagonal - c M c. */
bool response_adaptive(const Kernels *kernels, const Ports *ports, Gram gram, double *scratch) {
    static const double LEAST_PIVOT = 4 * DBL_EPSILON;
    const ptrdiff_t n = in_quads(ports->count);
    const double *gain = ports->algebra.gain, *d = ports->conductance;
    double *m = scratch, *least_pivot = m + symmetric_entries(n), *c = least_pivot + n, sum = 0;
    for (ptrdiff_t j = 0; j < n; j++) {
        double *column = m + symmetric_column(n, j);
        const ptrdiff_t first = j / QUAD * QUAD;
        for (ptrdiff_t i = first; i < n; i++)
            column[i] = (gram.values[j * gram.lead + i] + gram.values[i * gram.lead + j]) / 2;
        const bool is_swept = j < ports->count && gain[j] > 0;
        c[j] = is_swept ? 1 / gain[j] : j < ports->count ? d[j] : 0;
        column[j] += is_swept ? ports->resistance[j] * c[j] : 0;
        least_pivot[j] = is_swept ? LEAST_PIVOT * column[j] : 0;
    }
    kernels->sweep(ports->count, least_pivot, m, c + n);
    for (ptrdiff_t j = 0; j < ports->count; j++) {
        double *column = m + symmetric_column(n, j);
        const double own = -c[j];
#pragma omp simd
        for (ptrdiff_t i = j / QUAD * QUAD; i < n; i++)
            column[i] = column[i] * own * c[i];
        sum += column[j] += gain[j] > 0 ? -d[j] * c[j] : d[j];
    }
    return isfinite(sum);
}

/* Row i holds row i of J G + Z and then of I - D G, both scaled so that the first has a unit diagonal
 * and the ports' very different sizes do not mislead the pivoting. */
static void form_rows(const Ports *ports, Gram gram, double *rows, double *scale) {
    const size_t n = ports->count, modes = ports->modes;
    memset(rows, 0, 2 * n * n * sizeof *rows);
    for (size_t i = 0; i < n; i++) {
        double *left = rows + 2 * n * i, *right = left + n;
        const size_t block = ports->algebra.block[i];
        right[i] = 1;
        for (size_t m = 0; m < modes && block + m < n; m++) {
            const double gain = ports->algebra.gain[i * modes + m], conductance = ports->conductance[i * modes + m];
            const double *g = gram.values + (block + m) * gram.lead;
            left[block + m] += ports->resistance[i * modes + m];
#pragma omp simd
            for (size_t j = 0; j < n; j++) {
                left[j] += gain * g[j];
                right[j] -= conductance * g[j];
            }
        }
        scale[i] = 1 / sqrt(fabs(left[i]));
    }
    for (size_t i = 0; i < n; i++) {
        double *left = rows + 2 * n * i, *right = left + n;
        const double own = scale[i];
#pragma omp simd
        for (size_t j = 0; j < n; j++) {
            left[j] *= own * scale[j];
            right[j] *= scale[j] / own;
        }
    }
}

/* S F = X is F' S = X'. LAPACK reads our rows as columns, and so sees that already. */
bool response_polynomial(const Ports *ports, Gram gram, double *scratch) {
    const ptrdiff_t n = ports->count, padded = in_quads(n), lead = 2 * n;
    double *scale = scratch + symmetric_entries(padded), *rows = scale + n, *x = rows + n, sum = 0;
    int info = 0;
    form_rows(ports, gram, rows, scale);
    if (n > 0)
        dgesv_(&ports->count, &ports->count, rows, &(int){(int)lead}, (int *)gram.values, x, &(int){(int)lead}, &info);
    memset(scratch, 0, symmetric_entries(padded) * sizeof *scratch);
    for (ptrdiff_t j = 0; j < n; j++) {
        double *column = scratch + symmetric_column(padded, j);
        for (ptrdiff_t i = j; i < n; i++)
            column[i] = (x[i * lead + j] + x[j * lead + i]) / 2 * scale[i] * scale[j];
        sum += column[j] += ports->penalty[j];
    }
    return info == 0 && isfinite(sum);
}

size_t response_bytes(int ports, Precision precision) {
    return in_quads(ports) * sizeof(double) + symmetric_entries(in_quads(ports)) * precision_bytes(precision);
}

/* The diagonal takes up what rounding takes from its row, so a constant pressure still drives no flow. Numbers below
 * single precision's range would be slow to load. */
static void round_column(ptrdiff_t n, ptrdiff_t j, const double *column, float *rounded, double *diagonal) {
    double lost = 0;
#pragma omp simd reduction(+ : lost)
    for (ptrdiff_t i = j + 1; i < n; i++) {
        const float near = (float)column[i], kept = fabsf(near) < FLT_MIN ? 0 : near;
        rounded[i] = kept;
        diagonal[i] += column[i] - kept;
        lost += column[i] - kept;
    }
    diagonal[j] += lost;
}

Symmetric response_store(int ports, Precision precision, const double *found, void *storage) {
    const ptrdiff_t n = in_quads(ports);
    void *entries = (double *)storage + n;
    const Symmetric s = {ports, storage, precision == SINGLE ? entries : NULL, precision == FULL ? entries : NULL};
    for (ptrdiff_t j = 0; j < ports; j++) {
        const ptrdiff_t column = symmetric_column(n, j);
        s.diagonal[j] += found[column + j];
        if (precision == SINGLE)
            round_column(ports, j, found + column, (float *)entries + column, s.diagonal);
        else
            memcpy((double *)entries + column + j + 1, found + column + j + 1, (ports - j - 1) * sizeof *found);
        for (ptrdiff_t i = j + 1; i % QUAD != 0; i++)
            precision_set(precision, entries, symmetric_column(n, i) + j,
                          precision_get(precision, entries, column + i));
    }
    return s;
}
