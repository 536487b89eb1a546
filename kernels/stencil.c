/* The seven-point operator on a batch. */
#include "kernels/simd.h"

/* A row of cells along x and its neighbours. `t` has the places of its first low faces. */
typedef struct {
    ptrdiff_t first, t[3];
    const Pack *x, *west, *east, *south, *north, *below, *above;
} Row;

INLINE const Pack *ghost_at(const Ghosts *ghosts, int side, ptrdiff_t face) {
    return (const Pack *)ghosts->side[side] + face;
}

INLINE Row row_at(const Stencil *a, const Ghosts *ghosts, const Pack *x, ptrdiff_t j, ptrdiff_t k) {
    const ptrdiff_t nx = a->n[0], ny = a->n[1], line = k * ny + j, first = line * nx;
    const Pack *row = x + first;
    lookahead_tick(a->ahead, 6 * nx);
    return (Row){first,
                 {first + line, first + k * nx, first},
                 row,
                 ghost_at(ghosts, 0, line),
                 ghost_at(ghosts, 1, line),
                 j > 0 ? row - nx : ghost_at(ghosts, 2, k * nx),
                 j + 1 < ny ? row + nx : ghost_at(ghosts, 3, k * nx),
                 k > 0 ? row - nx * ny : ghost_at(ghosts, 4, j * nx),
                 k + 1 < a->n[2] ? row + nx * ny : ghost_at(ghosts, 5, j * nx)};
}

INLINE void residual_row(const Stencil *a, Row row, double scale, const Vec *rhs, Pack *out) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1];
    const Pack *tx = (const Pack *)a->t[0] + row.t[0], *ty = (const Pack *)a->t[1] + row.t[1],
               *tz = (const Pack *)a->t[2] + row.t[2];
    Pack here = row.x[0], west_flux = tx[0] * (*row.west - here);
    for (ptrdiff_t i = 0; i < nx; i++) {
        const Pack east = *(i + 1 < nx ? row.x + i + 1 : row.east), east_flux = tx[i + 1] * (here - east);
        const Pack outflow = east_flux - west_flux + ty[i] * (here - row.south[i]) +
                             ty[i + nx] * (here - row.north[i]) + tz[i] * (here - row.below[i]) +
                             tz[i + plane] * (here - row.above[i]);
        out[row.first + i] = TO_PACK(scale * rhs[row.first + i]) - outflow;
        west_flux = east_flux;
        here = east;
    }
}

void PASS(residual)(const Stencil *stencil, const Ghosts *ghosts, const void *x, double scale, const double *rhs,
                    void *out) {
    const Stencil a = *stencil;
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++)
            residual_row(&a, row_at(&a, ghosts, x, j, k), scale, (const Vec *)rhs, out);
}

INLINE Pack face_energy(Pack t, Pack jump) {
    return t * jump * jump;
}

/* `counted` is 1 in the lanes whose side counts, and else 0. */
INLINE void energy_row(const Stencil *a, Row row, ptrdiff_t j, ptrdiff_t k, const Pack *counted, Pack sums[2]) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1];
    const Pack *tx = (const Pack *)a->t[0] + row.t[0], *ty = (const Pack *)a->t[1] + row.t[1],
               *tz = (const Pack *)a->t[2] + row.t[2];
    Pack along = NONE, south = NONE, below = NONE, north = NONE, above = NONE, size = NONE, west = row.x[0];
    for (ptrdiff_t i = 0; i < nx; i++) {
        const Pack here = row.x[i];
        along += face_energy(tx[i], here - west);
        south += face_energy(ty[i], here - row.south[i]);
        below += face_energy(tz[i], here - row.below[i]);
        size += face_energy(tx[i] + ty[i] + tz[i], here);
        west = here;
    }
    for (ptrdiff_t i = 0; i < nx && j + 1 == a->n[1]; i++)
        north += face_energy(ty[i + nx], row.x[i] - row.north[i]);
    for (ptrdiff_t i = 0; i < nx && k + 1 == a->n[2]; i++)
        above += face_energy(tz[i + plane], row.x[i] - row.above[i]);
    if (j == 0)
        south *= counted[2];
    if (k == 0)
        below *= counted[4];
    sums[0] += along + south + below + counted[0] * face_energy(tx[0], row.x[0] - *row.west) +
               counted[1] * face_energy(tx[nx], west - *row.east) + counted[3] * north + counted[5] * above;
    sums[1] += size;
}

void PASS(energy)(const Stencil *stencil, const Ghosts *ghosts, const uint8_t counted[6], const void *x,
                  double sums[2]) {
    const Stencil a = *stencil;
    Pack weight[6], totals[2] = {0};
    for (int side = 0; side < 6; side++)
        for (int lane = 0; lane < LANES; lane++)
            LANE(weight[side], lane) = (Real)(counted[side] >> lane & 1);
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++)
            energy_row(&a, row_at(&a, ghosts, x, j, k), j, k, weight, totals);
    for (int s = 0; s < 2; s++)
        sums[s] = sum_lanes(TO_VEC(totals[s]));
}

INLINE Vec larger_size(Vec size, Vec x) {
#if LANES == 8
    return _mm512_max_pd(size, _mm512_abs_pd(x));
#elif LANES == 4
    return _mm256_max_pd(size, _mm256_andnot_pd(_mm256_set1_pd(-0.0), x));
#else
    return size > x && size > -x ? size : x > 0 ? x : -x;
#endif
}

typedef struct {
    Vec squares, largest[2];
} Progress;

INLINE void step_row(const Stencil *a, Row row, double step, Vec *p, Vec *r, Progress *progress) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1];
    const Vec *tx = (const Vec *)a->t[0] + row.t[0], *ty = (const Vec *)a->t[1] + row.t[1],
              *tz = (const Vec *)a->t[2] + row.t[2];
    Vec here = TO_VEC(row.x[0]), west_flux = tx[0] * (TO_VEC(*row.west) - here);
    for (ptrdiff_t i = 0, c = row.first; i < nx; i++, c++) {
        const Vec east = TO_VEC(*(i + 1 < nx ? row.x + i + 1 : row.east)), east_flux = tx[i + 1] * (here - east);
        const Vec outflow = east_flux - west_flux + ty[i] * (here - TO_VEC(row.south[i])) +
                            ty[i + nx] * (here - TO_VEC(row.north[i])) + tz[i] * (here - TO_VEC(row.below[i])) +
                            tz[i + plane] * (here - TO_VEC(row.above[i]));
        const Vec residual = r[c] - step * outflow, pressure = p[c] + step * here;
        r[c] = residual;
        p[c] = pressure;
        progress->squares += residual * residual;
        progress->largest[0] = larger_size(progress->largest[0], here);
        progress->largest[1] = larger_size(progress->largest[1], pressure);
        west_flux = east_flux;
        here = east;
    }
}

double PASS(step)(const Stencil *stencil, const Ghosts *ghosts, double step, const void *d, double *p, double *r,
                  double largest[2]) {
    const Stencil a = *stencil;
    Progress progress = {0};
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++)
            step_row(&a, row_at(&a, ghosts, d, j, k), step, (Vec *)p, (Vec *)r, &progress);
    Vec size[2] = {larger_size(ZERO, step * progress.largest[0]), progress.largest[1]};
    for (int which = 0; which < 2; which++) {
        largest[which] = 0;
        for (int lane = 0; lane < LANES; lane++)
            largest[which] = LANE(size[which], lane) > largest[which] ? LANE(size[which], lane) : largest[which];
    }
    return sum_lanes(progress.squares);
}
