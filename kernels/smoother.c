/* Zero-fill incomplete Cholesky, M = (D + L) D^-1 (D + L'), on the cells of a batch in natural order. */
#include "kernels/simd.h"

/* Round-off can drive a pivot to zero on a nearly cut-off chain of cells. */
static const Real SMALLEST_PIVOT = sizeof(Real) == sizeof(float) ? 1e-6F : 1e-13F;

INLINE Register safe_inverse(Register pivot, Register diagonal) {
    const Register least = SMALLEST_PIVOT * diagonal;
#if LANES > 1
    typedef __typeof__(pivot > least) Bits;
    const Bits sound = pivot > least;
    const Register inverse = 1 / (Register)(((Bits)pivot & sound) | ((Bits)least & ~sound));
    return (Register)((Bits)inverse & (diagonal > 0));
#else
    return diagonal > 0 ? 1 / (pivot > least ? pivot : least) : 0;
#endif
}

INLINE void find_pivot(const Stencil *a, const Ghosts *earlier, const ptrdiff_t at[3], ptrdiff_t r, Pack *inverse) {
    const ptrdiff_t nx = a->n[0], ny = a->n[1], i = at[0], j = at[1], k = at[2], c = (k * ny + j) * nx + i;
    const ptrdiff_t step[3] = {1, nx, nx * ny}, face[3] = {c + k * ny + j, c + k * nx, c};
    const ptrdiff_t on_side[3] = {k * ny + j, k * nx + i, j * nx + i};
    Register diagonal = inverse[c].in[r], eliminated = NONE;
#pragma GCC unroll 3
    for (ptrdiff_t axis = 0; axis < 3; axis++) {
        const Pack *t = (const Pack *)a->t[axis] + face[axis], *before = earlier->side[2 * axis],
                   *after = earlier->side[2 * axis + 1];
        const Register low = t->in[r], high = t[step[axis]].in[r];
        diagonal += low + high;
        eliminated += low * (low * (at[axis] > 0 ? inverse + c - step[axis] : before + on_side[axis])->in[r]);
        if (at[axis] + 1 == a->n[axis])
            eliminated += high * (high * after[on_side[axis]].in[r]);
    }
    inverse[c].in[r] = safe_inverse(diagonal - eliminated, diagonal);
}

void PASS(pivots)(const Stencil *stencil, const Ghosts *ghosts, void *inverse) {
    const Stencil a = *stencil;
    const Ghosts earlier = *ghosts;
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++)
            for (ptrdiff_t i = 0; i < a.n[0]; i++)
                FOR_REGISTERS (r)
                    find_pivot(&a, &earlier, (ptrdiff_t[]){i, j, k}, r, inverse);
}

INLINE void side_inflow(const Stencil *a, int side, const Pack *ghost, bool divided, Pack *x) {
    const int axis = side / 2, u = axis == 0 ? 1 : 0, v = axis == 2 ? 1 : 2, high = side % 2;
    const ptrdiff_t nx = a->n[0], ny = a->n[1], cell_step[3] = {1, nx, nx * ny};
    const ptrdiff_t face_step[3] = {1, nx + (axis == 0), (nx + (axis == 0)) * (ny + (axis == 1))};
    const Pack *t = (const Pack *)a->t[axis] + face_step[axis] * high * a->n[axis], *inverse = a->inverse;
    const ptrdiff_t first = cell_step[axis] * high * (a->n[axis] - 1), nu = a->n[u], nv = a->n[v];
    for (ptrdiff_t q = 0; q < nv; q++) {
        lookahead_tick(a->ahead, 2 * nu);
        for (ptrdiff_t p = 0; p < nu; p++, ghost++) {
            const ptrdiff_t c = first + p * cell_step[u] + q * cell_step[v];
            FOR_REGISTERS (r) {
                const Register inflow = t[p * face_step[u] + q * face_step[v]].in[r] * ghost->in[r];
                if (divided)
                    x[c].in[r] += inverse[c].in[r] * inflow;
                else
                    x[c].in[r] += inflow;
            }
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
    Register previous[REGISTERS] = {0};
    lookahead_tick(a->ahead, 5 * nx);
    for (ptrdiff_t i = 0, c = line * nx + back * (nx - 1); i < nx; i++, c += way)
        FOR_REGISTERS (r) {
            const Register pivot = inverse[c].in[r];
            Register sum = back ? NONE : x[c].in[r];
            if (has_z)
                sum += tz[c].in[r] * x[c - way * plane].in[r];
            if (has_y)
                sum += ty[c].in[r] * x[c - way * nx].in[r];
            const Register known = back ? x[c].in[r] + pivot * sum : pivot * sum;
            x[c].in[r] = previous[r] = known + pivot * tx[c].in[r] * previous[r];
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
