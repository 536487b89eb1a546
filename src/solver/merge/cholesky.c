#include "solver/merge/cholesky.h"

#include "base/blas.h"
#include "base/box.h"
#include "base/tuning.h"

#include <stdatomic.h>

typedef struct {
    int inner, size;
    double *panel, *schur;
    atomic_bool failed;
} Dense;

static double *entry(const Dense *front, int row, int column) {
    return front->panel + (size_t)column * front->size + row;
}

static void factor_diagonal(Dense *front, int first, int count) {
    int info = 0;
    dpotrf_("L", &count, entry(front, first, first), &front->size, &info, 1);
    if (info != 0)
        front->failed = true;
}

/* L[rows, columns] = A[rows, columns] L[columns, columns]^-T. OpenBLAS multiplies much faster than it
 * solves, so wide blocks are halved. */
static void solve_rows(const Dense *front, int row, int rows, int column, int columns) {
    const int lead = front->size, half = (columns / 2 + 7) / 8 * 8;
    if (columns <= 32) {
        dtrsm_("R", "L", "T", "N", &rows, &columns, &(double){1}, entry(front, column, column), &lead,
               entry(front, row, column), &lead, 1, 1, 1, 1);
        return;
    }
    solve_rows(front, row, rows, column, half);
    blas_subtract_product(rows, columns - half, half, entry(front, row, column), entry(front, column + half, column),
                          lead, entry(front, row, column + half), lead);
    solve_rows(front, row, rows, column + half, columns - half);
}

/* A[row .., column ..] -= L[row .., first ..] L[column .., first ..]', in the panel or the Schur complement. */
static void update(const Dense *front, int row, int rows, int column, int columns, int first, int depth) {
    const int outer = front->size - front->inner, lead = column < front->inner ? front->size : outer;
    double *target = column < front->inner
                         ? entry(front, row, column)
                         : front->schur + (size_t)(column - front->inner) * outer + row - front->inner;
    if (row == column)
        dsyrk_("L", "N", &rows, &depth, &(double){-1}, entry(front, row, first), &front->size, &(double){1}, target,
               &lead, 1, 1);
    else
        blas_subtract_product(rows, columns, depth, entry(front, row, first), entry(front, column, first), front->size,
                              target, lead);
}

/* The length of the tile that starts at `first`, when equal tiles of at most `most` run up to `end`. */
static int tile_from(int first, int end, int most) {
    const int tiles = (end - first + most - 1) / most;
    return MIN(((end - first + tiles - 1) / tiles + 7) / 8 * 8, end - first);
}

/* Right-looking, on the leading square. A tile is known to OpenMP by its first entry. */
static void factor_leading_square(Dense *front) {
    const int n = front->inner, most = PANEL_TILE;
    for (int k = 0, nk = 0; k < n; k += nk) {
        nk = tile_from(k, n, most);
#pragma omp task depend(inout : *entry(front, k, k))
        factor_diagonal(front, k, nk);
        for (int i = k + nk, ni = 0; i < n; i += ni) {
            ni = tile_from(i, n, most);
#pragma omp task depend(in : *entry(front, k, k)) depend(inout : *entry(front, i, k))
            solve_rows(front, i, ni, k, nk);
            for (int j = k + nk, nj = 0; j <= i; j += nj) {
                nj = tile_from(j, n, most);
#pragma omp task depend(in : *entry(front, i, k), *entry(front, j, k)) depend(inout : *entry(front, i, j))
                update(front, i, ni, j, nj, k, nk);
            }
        }
    }
}

static void update_outer_rows(Dense *front) {
    const int n = front->inner, size = front->size;
    for (int i = n, ni = 0; i < size; i += ni) {
        ni = tile_from(i, size, ROW_TILE);
#pragma omp task depend(out : *entry(front, i, 0))
        solve_rows(front, i, ni, 0, n);
        for (int j = n, nj = 0; j <= i; j += nj) {
            nj = tile_from(j, size, ROW_TILE);
#pragma omp task depend(in : *entry(front, i, 0), *entry(front, j, 0))
            update(front, i, ni, j, nj, 0, n);
        }
    }
}

bool partial_cholesky(const Kernels *kernels, int inner, int size, double *panel, double *schur) {
    const double flops = partial_cholesky_flops(inner, size);
    Dense front = {inner, size, panel, schur, false};
    if (flops < BLAS_FLOPS)
        return kernels->eliminate(inner, size, panel, schur);
    if (flops < TILED_FLOPS) {
        factor_diagonal(&front, 0, inner); /* F11 = L11 L11' */
        if (size == inner || front.failed)
            return !front.failed;
        solve_rows(&front, inner, size - inner, 0, inner);                  /* L21 = F21 L11^-T */
        update(&front, inner, size - inner, inner, size - inner, 0, inner); /* S = F22 - L21 L21' */
        return true;
    }
#pragma omp taskgroup
    factor_leading_square(&front);
    if (front.failed)
        return false;
#pragma omp taskgroup
    update_outer_rows(&front);
    return true;
}
