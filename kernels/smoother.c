/* Zero-fill incomplete Cholesky, M = (D + L) D^-1 (D + L'), on the cells of a batch in natural order. */
#include "kernels/simd.h"

/* Round-off can drive a pivot to zero on a nearly cut-off chain of cells. */
static const Real SMALLEST_PIVOT = sizeof(Real) == sizeof(float) ? 1e-6F : 1e-13F;

INLINE Pack safe_inverse(Pack pivot, Pack diagonal) {
    const Pack least = SMALLEST_PIVOT * diagonal;
#if LANES > 1
    typedef __typeof__(pivot > least) Bits;
    const Bits sound = pivot > least;
    const Pack inverse = 1 / (Pack)(((Bits)pivot & sound) | ((Bits)least & ~sound));
    return (Pack)((Bits)inverse & (diagonal > 0));
#else
    return diagonal > 0 ? 1 / (pivot > least ? pivot : least) : 0;
#endif
}

void PASS(pivots)(const Stencil *a, const Ghosts *earlier, void *inverse) {
    const ptrdiff_t nx = a->n[0], ny = a->n[1], step[3] = {1, nx, nx * ny};
    const Pack *ghost[6];
    for (int side = 0; side < 6; side++)
        ghost[side] = earlier->side[side];
    Pack *cell = inverse;
    for (ptrdiff_t k = 0, c = 0; k < a->n[2]; k++)
        for (ptrdiff_t j = 0; j < ny; j++)
            for (ptrdiff_t i = 0; i < nx; i++, c++) {
                const ptrdiff_t at[3] = {i, j, k}, face[3] = {c + k * ny + j, c + k * nx, c};
                const ptrdiff_t on_side[3] = {k * ny + j, k * nx + i, j * nx + i};
                Pack diagonal = cell[c], eliminated = NONE;
#pragma GCC unroll 3
                for (ptrdiff_t axis = 0; axis < 3; axis++) {
                    const Pack *t = (const Pack *)a->t[axis] + face[axis];
                    const Pack low = t[0], high = t[step[axis]];
                    diagonal += low + high;
                    eliminated += low * (low * (at[axis] > 0 ? cell[c - step[axis]] : ghost[2 * axis][on_side[axis]]));
                    if (at[axis] + 1 == a->n[axis])
                        eliminated += high * (high * ghost[2 * axis + 1][on_side[axis]]);
                }
                cell[c] = safe_inverse(diagonal - eliminated, diagonal);
            }
}

INLINE void side_inflow(const Stencil *a, int side, const Pack *ghost, bool divided, Pack *x) {
    const int axis = side / 2, u = axis == 0 ? 1 : 0, v = axis == 2 ? 1 : 2, high = side % 2;
    const ptrdiff_t nx = a->n[0], ny = a->n[1], cell_step[3] = {1, nx, nx * ny};
    const ptrdiff_t face_step[3] = {1, nx + (axis == 0), (nx + (axis == 0)) * (ny + (axis == 1))};
    const Pack *t = (const Pack *)a->t[axis] + face_step[axis] * high * a->n[axis], *inverse = a->inverse;
    const ptrdiff_t first = cell_step[axis] * high * (a->n[axis] - 1), nu = a->n[u], nv = a->n[v];
    for (ptrdiff_t q = 0; q < nv; q++) {
        lookahead_tick(a->ahead, 2 * nu);
        for (ptrdiff_t p = 0; p < nu; p++) {
            const ptrdiff_t c = first + p * cell_step[u] + q * cell_step[v];
            const Pack inflow = t[p * face_step[u] + q * face_step[v]] * *ghost++;
            if (divided)
                x[c] += inverse[c] * inflow;
            else
                x[c] += inflow;
        }
    }
}

void PASS(inflow)(const Stencil *stencil, const Ghosts *ghosts, bool divided, void *x) {
    const Stencil a = *stencil;
#pragma GCC unroll 6
    for (int side = 0; side < 6; side++)
        if (ghosts->present >> side & 1)
            side_inflow(&a, side, ghosts->side[side], divided, x);
}

/* One row of a sweep that runs in direction `way`. Its y and z neighbours exist where `has_y`, `has_z`. */
INLINE void sweep_row(const Stencil *a, int way, ptrdiff_t j, ptrdiff_t k, bool has_y, bool has_z, Pack *x) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1], line = k * a->n[1] + j, back = way < 0;
    const Pack *tx = (const Pack *)a->t[0] + line + back, *ty = (const Pack *)a->t[1] + (k + back) * nx;
    const Pack *tz = (const Pack *)a->t[2] + back * plane, *inverse = a->inverse;
    Pack previous = NONE;
    lookahead_tick(a->ahead, 5 * nx);
    for (ptrdiff_t i = 0, c = line * nx + back * (nx - 1); i < nx; i++, c += way) {
        Pack sum = back ? NONE : x[c];
        if (has_z)
            sum += tz[c] * x[c - way * plane];
        if (has_y)
            sum += ty[c] * x[c - way * nx];
        const Pack known = back ? x[c] + inverse[c] * sum : inverse[c] * sum;
        x[c] = previous = known + inverse[c] * tx[c] * previous;
    }
}

INLINE void sweep(const Stencil *stencil, int way, Pack *x) {
    const Stencil a = *stencil;
    const ptrdiff_t first_j = way > 0 ? 0 : a.n[1] - 1, first_k = way > 0 ? 0 : a.n[2] - 1;
    sweep_row(&a, way, first_j, first_k, false, false, x);
    for (ptrdiff_t j = 1; j < a.n[1]; j++)
        sweep_row(&a, way, first_j + way * j, first_k, true, false, x);
    for (ptrdiff_t k = 1; k < a.n[2]; k++) {
        sweep_row(&a, way, first_j, first_k + way * k, false, true, x);
        for (ptrdiff_t j = 1; j < a.n[1]; j++)
            sweep_row(&a, way, first_j + way * j, first_k + way * k, true, true, x);
    }
}

void PASS(forward)(const Stencil *a, void *x) {
    sweep(a, 1, x);
}

void PASS(backward)(const Stencil *a, void *x) {
    sweep(a, -1, x);
}
