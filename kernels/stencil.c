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

INLINE void residual_row(const Stencil *a, Row row, ptrdiff_t r, double scale, const double *rhs, Pack *out) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1];
    const Pack *tx = (const Pack *)a->t[0] + row.t[0], *ty = (const Pack *)a->t[1] + row.t[1],
               *tz = (const Pack *)a->t[2] + row.t[2];
    Register here = row.x->in[r], west_flux = tx->in[r] * (row.west->in[r] - here);
    for (ptrdiff_t i = 0; i < nx; i++) {
        const Register east = (i + 1 < nx ? row.x + i + 1 : row.east)->in[r],
                       east_flux = tx[i + 1].in[r] * (here - east);
        const Register outflow = east_flux - west_flux + ty[i].in[r] * (here - row.south[i].in[r]) +
                                 ty[i + nx].in[r] * (here - row.north[i].in[r]) +
                                 tz[i].in[r] * (here - row.below[i].in[r]) +
                                 tz[i + plane].in[r] * (here - row.above[i].in[r]);
        out[row.first + i].in[r] = scaled_entry(scale, rhs, row.first + i, r) - outflow;
        west_flux = east_flux;
        here = east;
    }
}

void PASS(residual)(const Stencil *stencil, const Ghosts *ghosts, const void *x, double scale, const double *rhs,
                    void *out) {
    const Stencil a = *stencil;
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++) {
            const Row row = row_at(&a, ghosts, x, j, k);
            FOR_REGISTERS (r)
                residual_row(&a, row, r, scale, rhs, out);
        }
}

INLINE Register face_energy(Register t, Register jump) {
    return t * jump * jump;
}

/* `sides` is 1 if the outer faces count, and else 0. */
INLINE void energy_row(const Stencil *a, Row row, ptrdiff_t j, ptrdiff_t k, ptrdiff_t r, Real sides, Register sums[2]) {
    const ptrdiff_t nx = a->n[0], plane = nx * a->n[1];
    const Pack *tx = (const Pack *)a->t[0] + row.t[0], *ty = (const Pack *)a->t[1] + row.t[1],
               *tz = (const Pack *)a->t[2] + row.t[2];
    Register along = NONE, south = NONE, below = NONE, north = NONE, above = NONE, size = NONE, west = row.x->in[r];
    for (ptrdiff_t i = 0; i < nx; i++) {
        const Register here = row.x[i].in[r];
        along += face_energy(tx[i].in[r], here - west);
        south += face_energy(ty[i].in[r], here - row.south[i].in[r]);
        below += face_energy(tz[i].in[r], here - row.below[i].in[r]);
        size += face_energy(tx[i].in[r] + ty[i].in[r] + tz[i].in[r], here);
        west = here;
    }
    for (ptrdiff_t i = 0; i < nx && j + 1 == a->n[1]; i++)
        north += face_energy(ty[i + nx].in[r], row.x[i].in[r] - row.north[i].in[r]);
    for (ptrdiff_t i = 0; i < nx && k + 1 == a->n[2]; i++)
        above += face_energy(tz[i + plane].in[r], row.x[i].in[r] - row.above[i].in[r]);
    if (j == 0)
        south *= sides;
    if (k == 0)
        below *= sides;
    sums[0] += along + south + below + sides * face_energy(tx->in[r], row.x->in[r] - row.west->in[r]) +
               sides * face_energy(tx[nx].in[r], west - row.east->in[r]) + sides * north + sides * above;
    sums[1] += size;
}

void PASS(energy)(const Stencil *stencil, const Ghosts *ghosts, bool with_sides, const void *x, double sums[2]) {
    const Stencil a = *stencil;
    Register totals[2] = {0};
    for (ptrdiff_t k = 0; k < a.n[2]; k++)
        for (ptrdiff_t j = 0; j < a.n[1]; j++) {
            const Row row = row_at(&a, ghosts, x, j, k);
            FOR_REGISTERS (r)
                energy_row(&a, row, j, k, r, (Real)with_sides, totals);
        }
    for (int s = 0; s < 2; s++) {
        sums[s] = 0;
        for (int lane = 0; lane < LANES / REGISTERS; lane++)
            sums[s] += LANE(totals[s], lane);
    }
}

INLINE Part larger_size(Part size, Part x) {
#if WIDTH == 8
    return _mm512_max_pd(size, _mm512_abs_pd(x));
#elif WIDTH == 4
    return _mm256_max_pd(size, _mm256_andnot_pd(_mm256_set1_pd(-0.0), x));
#elif WIDTH == 2
    return vmaxq_f64(size, vabsq_f64(x));
#else
    return size > x && size > -x ? size : x > 0 ? x : -x;
#endif
}

typedef struct {
    Part squares, largest[2];
} Progress;

/* One part of the row's lanes. */
INLINE void step_row(const Stencil *a, Row row, ptrdiff_t part, double step, Part *p, Part *r, Progress *progress) {
    const ptrdiff_t nx = a->n[0], line = nx * PARTS, plane = line * a->n[1];
    const Part *tx = (const Part *)a->t[0] + row.t[0] * PARTS, *ty = (const Part *)a->t[1] + row.t[1] * PARTS,
               *tz = (const Part *)a->t[2] + row.t[2] * PARTS;
    Part here = part_of(row.x, part), west_flux = tx[part] * (part_of(row.west, part) - here);
    for (ptrdiff_t i = 0, e = part, c = row.first * PARTS + part; i < nx; i++, e += PARTS, c += PARTS) {
        const Part east = part_of(i + 1 < nx ? row.x + i + 1 : row.east, part),
                   east_flux = tx[e + PARTS] * (here - east);
        const Part outflow = east_flux - west_flux + ty[e] * (here - part_of(row.south, e)) +
                             ty[e + line] * (here - part_of(row.north, e)) + tz[e] * (here - part_of(row.below, e)) +
                             tz[e + plane] * (here - part_of(row.above, e));
        const Part residual = r[c] - step * outflow, pressure = p[c] + step * here;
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
        for (ptrdiff_t j = 0; j < a.n[1]; j++) {
            const Row row = row_at(&a, ghosts, d, j, k);
            FOR_PARTS (part)
                step_row(&a, row, part, step, (Part *)p, (Part *)r, &progress);
        }
    Part size[2] = {larger_size(ZERO_PART, step * progress.largest[0]), progress.largest[1]};
    for (int which = 0; which < 2; which++) {
        largest[which] = 0;
        for (int lane = 0; lane < WIDTH; lane++)
            largest[which] = LANE(size[which], lane) > largest[which] ? LANE(size[which], lane) : largest[which];
    }
    return sum_part(progress.squares);
}
