/* The multipoint operator, for a row of vertices or cells at a time.
 *
 * Around a vertex, the rates q of the twelve quarter faces obey M q = the pressure drops across them. A cell's corner
 * adds root_a root_b coupling_ab to M, for its three faces there. With s = diag(M)^-1/2, the matrix s M s has a unit
 * diagonal at any contrast. The two-point rates are s^2 drop, and these kernels give what the cross terms add. */
#include "kernels/simd.h"

#include <math.h>
#include <string.h>

#define FOR_UNROLLED(...) _Pragma("GCC unroll 12") for (__VA_ARGS__)

typedef struct {
    Part s[QUARTERS], is_open[QUARTERS]; /* both are 0 at a closed face */
    Part m[QUARTERS][QUARTERS];          /* below the diagonal: M, and then the L of s M s = L D L' */
    Part inverse[QUARTERS];              /* of D */
} Vertex;

INLINE Part at_corner(const Vertices *v, const double *array, ptrdiff_t first, int corner) {
    return *(const Part *)(array + first + (corner & 1) * v->stride[0] + (corner >> 1 & 1) * v->stride[1] +
                           (corner >> 2) * v->stride[2]);
}

INLINE Part positive(Part x) {
#if WIDTH > 1
    return (Part)((x > 0) & (__typeof__(x > 0))(ZERO_PART + 1));
#else
    return x > 0;
#endif
}

INLINE Part square_root(Part x) {
#if WIDTH == 8
    return _mm512_sqrt_pd(x);
#elif WIDTH == 4
    return _mm256_sqrt_pd(x);
#elif WIDTH == 2
    return vsqrtq_f64(x);
#else
    return sqrt(x);
#endif
}

static void assemble(const Vertices *v, ptrdiff_t first, Vertex *x) {
    FOR_UNROLLED (int f = 0; f < QUARTERS; f++) {
        const Part low = at_corner(v, v->root[f / 4], first, quarter_corner(f, 0)),
                   high = at_corner(v, v->root[f / 4], first, quarter_corner(f, 1));
        x->is_open[f] = positive(low) * positive(high);
        x->s[f] = x->is_open[f] / square_root(low * low + high * high + (1 - x->is_open[f]));
        FOR_UNROLLED (int g = 0; g < f; g++)
            x->m[f][g] = ZERO_PART;
    }
    FOR_UNROLLED (int corner = 0; corner < 8; corner++)
        FOR_UNROLLED (int pair = 0; pair < 3; pair++) {
            const int a = pair / 2, b = 1 + (pair > 0);
            x->m[corner_quarter(corner, b)][corner_quarter(corner, a)] =
                at_corner(v, v->coupling[pair], first, corner) * at_corner(v, v->root[a], first, corner) *
                at_corner(v, v->root[b], first, corner);
        }
}

/* Row by row. No two faces along x share a cell, so L and D start with an identity. */
static void factor(Vertex *x) {
    FOR_UNROLLED (int f = 0; f < 4; f++)
        x->inverse[f] = ZERO_PART + 1;
    FOR_UNROLLED (int f = 4; f < QUARTERS; f++) {
        Part row[QUARTERS], pivot = ZERO_PART + 1;
        FOR_UNROLLED (int g = 0; g < f; g++) {
            const int earlier = g < 4 ? 0 : g;
            row[g] = x->m[f][g] * x->s[f] * x->s[g];
            FOR_UNROLLED (int h = 0; h < earlier; h++)
                row[g] -= row[h] * x->m[g][h];
            x->m[f][g] = row[g] * x->inverse[g];
            pivot -= row[g] * x->m[f][g];
        }
        x->inverse[f] = 1 / pivot;
    }
}

/* y = L^-1 y */
INLINE void forward(const Vertex *x, Part y[QUARTERS]) {
    FOR_UNROLLED (int f = 4; f < QUARTERS; f++)
        FOR_UNROLLED (int g = 0; g < f; g++)
            y[f] -= x->m[f][g] * y[g];
}

/* With B for the drops, the weight of cells i and j is -(B' (M^-1 - s^2) B)_ij. */
static void find_weights(const Vertex *x, double *weights) {
    Part y[8][QUARTERS];
    for (int i = 0; i < 8; i++) {
        Part own[QUARTERS], scaled[QUARTERS];
        FOR_UNROLLED (int f = 0; f < QUARTERS; f++)
            own[f] = (i == quarter_corner(f, 0) ? 1.0 : i == quarter_corner(f, 1) ? -1.0 : 0.0) * x->s[f];
        forward(x, own);
        FOR_UNROLLED (int f = 0; f < QUARTERS; f++)
            scaled[f] = (y[i][f] = own[f]) * x->inverse[f];
        for (int j = 0; j < i; j++, weights += VERTEX_RUN) {
            const int apart = i ^ j;
            const Part s = apart & (apart - 1) ? ZERO_PART : x->s[corner_quarter(i, apart >> 1)];
            Part sums[2] = {s * s, ZERO_PART};
            FOR_UNROLLED (int f = 0; f < QUARTERS; f++)
                sums[f % 2] += scaled[f] * y[j][f];
            *(Part *)weights = -(sums[0] + sums[1]);
        }
    }
}

void KERNEL(vertex_weights)(const Vertices *vertices, ptrdiff_t first, int count, double *weights) {
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        Vertex x;
        assemble(vertices, first + i, &x);
        factor(&x);
        find_weights(&x, weights + i);
    }
}

/* A rate that is given through a closed face takes its share of the drops across the open ones. */
static void subtract_given(const Vertices *v, ptrdiff_t first, const double *given, const Vertex *x, Part *drop) {
    Part rate[QUARTERS];
    for (int f = 0; f < QUARTERS; f++)
        rate[f] = at_corner(v, given, first, quarter_corner(f, 0)) - at_corner(v, given, first, quarter_corner(f, 1));
    for (int f = 0; f < QUARTERS; f++)
        for (int g = 0; g < f; g++) {
            drop[f] -= x->m[f][g] * rate[g];
            drop[g] -= x->m[f][g] * rate[f];
        }
}

void KERNEL(vertex_rates)(const Vertices *vertices, ptrdiff_t first, int count, const double *p, const double *given,
                          double *rates) {
    for (ptrdiff_t i = 0; i < count; i += WIDTH) {
        Vertex x;
        Part drop[QUARTERS], y[QUARTERS];
        assemble(vertices, first + i, &x);
        FOR_UNROLLED (int f = 0; f < QUARTERS; f++)
            y[f] = drop[f] = at_corner(vertices, p, first + i, quarter_corner(f, 0)) -
                             at_corner(vertices, p, first + i, quarter_corner(f, 1));
        if (given)
            subtract_given(vertices, first + i, given, &x, y);
        factor(&x);
        FOR_UNROLLED (int f = 0; f < QUARTERS; f++)
            y[f] *= x.s[f];
        forward(&x, y);
        FOR_UNROLLED (int f = QUARTERS - 1; f >= 0; f--) {
            y[f] *= x.inverse[f];
            FOR_UNROLLED (int g = f < 4 ? 4 : f + 1; g < QUARTERS; g++)
                y[f] -= x.m[g][f] * y[g];
            *(Part *)(rates + f * VERTEX_RUN + i) = x.s[f] * (y[f] - x.s[f] * drop[f]); /* M^-1 drop - s^2 drop */
        }
    }
}

enum { WIDE_STRETCH = 512, WEIGHTS_AHEAD = 256 };

/* One neighbour after another, so that the weights stream in their own order; the sums wait in the cache. */
static void wide_stretch(int count, const Neighbour *neighbours, int cells, const double *weights, const double *x,
                         double *y) {
    Part sums[WIDE_STRETCH / WIDTH];
    const ptrdiff_t parts = (cells + WIDTH - 1) / WIDTH;
    for (ptrdiff_t p = 0; p < parts; p++)
        sums[p] = ZERO_PART;
    for (const Neighbour *n = neighbours; n < neighbours + count; n++) {
        const double *own = weights + n->own_weight, *mirror = weights + n->mirror_weight;
        const double *ahead = x + n->cell, *behind = x - n->cell;
        const Neighbour *next = n + (n + 1 < neighbours + count);
        const double *next_mirror = weights + next->mirror_weight;
        for (ptrdiff_t p = 0, i = 0; p < parts; p++, i += WIDTH) {
            const Part here = *(const Part *)(x + i);
            __builtin_prefetch(own + i + WEIGHTS_AHEAD);
            __builtin_prefetch(next_mirror + i);
            sums[p] += *(const Part *)(own + i) * (here - *(const Part *)(ahead + i)) +
                       *(const Part *)(mirror + i) * (here - *(const Part *)(behind + i));
        }
    }
    memcpy(y, sums, cells * sizeof *y);
}

void KERNEL(wide_stencil)(int count, const Neighbour *neighbours, int cells, const double *weights, const double *x,
                          double *y) {
    for (ptrdiff_t i = 0; i < cells; i += WIDE_STRETCH)
        wide_stretch(count, neighbours, cells - i < WIDE_STRETCH ? (int)(cells - i) : WIDE_STRETCH, weights + i, x + i,
                     y + i);
}
