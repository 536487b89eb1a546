/* A leaf's symmetric matrices, four columns at a time. */
#include "kernels/simd.h"

typedef double Quad __attribute__((vector_size(8 * QUAD), aligned(8), may_alias));
typedef float NarrowQuad __attribute__((vector_size(4 * QUAD), aligned(4), may_alias));

#define FOR_QUAD(c) _Pragma("GCC unroll 4") for (ptrdiff_t c = 0; (c) < QUAD; (c)++)

INLINE void load_quad(const Symmetric *s, bool single, ptrdiff_t index, Quad *quad) {
    if (!single)
        *quad = *(const Quad *)(s->full + index);
    else
#if WIDTH >= 4
        *quad = _mm256_cvtps_pd(*(const NarrowQuad *)(s->single + index));
#else
        *quad = __builtin_convertvector(*(const NarrowQuad *)(s->single + index), Quad);
#endif
}

INLINE void multiply(const Symmetric s, bool single, const double *x, double *y) {
    const ptrdiff_t n = in_quads(s.size);
    for (ptrdiff_t i = 0; i < n; i += QUAD)
        *(Quad *)(y + i) = *(const Quad *)(s.diagonal + i) * *(const Quad *)(x + i);
    for (ptrdiff_t j = 0, first = 0; j < n; first += QUAD * (n - j), j += QUAD) {
        Quad own = *(Quad *)(y + j), mirrored[QUAD] = {{0}}, entry;
        FOR_QUAD (c) {
            load_quad(&s, single, first + c * (n - j), &entry);
            own += entry * x[j + c];
        }
        for (ptrdiff_t i = j + QUAD; i < n; i += QUAD) {
            Quad sum = *(Quad *)(y + i);
            FOR_QUAD (c) {
                load_quad(&s, single, first + c * (n - j) + i - j, &entry);
                sum += entry * x[j + c];
                mirrored[c] += entry * *(const Quad *)(x + i);
            }
            *(Quad *)(y + i) = sum;
        }
        FOR_QUAD (r)
            own += (Quad){mirrored[0][r], mirrored[1][r], mirrored[2][r], mirrored[3][r]};
        *(Quad *)(y + j) = own;
    }
}

void KERNEL(symmetric)(const Symmetric *s, const double *x, double *y) {
    if (s->single)
        multiply(*s, true, x, y);
    else
        multiply(*s, false, x, y);
}

/* Between the matrix and `panel`, which has its columns k .. k + 3 in full. */
INLINE void copy_panel(ptrdiff_t n, ptrdiff_t k, bool to_panel, double *a, double *panel) {
    for (ptrdiff_t j = 0; j < k; j++) {
        double *row = a + symmetric_column(n, j) + k;
        FOR_QUAD (c)
            *(to_panel ? panel + c * n + j : row + c) = to_panel ? row[c] : panel[c * n + j];
    }
    FOR_QUAD (c)
        for (ptrdiff_t i = k; i < n; i += QUAD) {
            Quad *in_matrix = (Quad *)(a + symmetric_column(n, k + c) + i), *in_panel = (Quad *)(panel + c * n + i);
            *(to_panel ? in_panel : in_matrix) = *(to_panel ? in_matrix : in_panel);
        }
}

/* Sweeps the panel on its column c, whose pivot lies in row k + c. The rest of the matrix is then due v u'. */
INLINE void sweep_panel(ptrdiff_t n, ptrdiff_t k, ptrdiff_t c, double least_pivot, double *panel, double *u,
                        double *v) {
    const double pivot = panel[c * n + k + c], inverse = 1 / (pivot < least_pivot ? least_pivot : pivot);
    const Quad row = *(const Quad *)(panel + c * n + k);
    for (ptrdiff_t i = 0; i < n; i += QUAD) {
        const Quad column = *(Quad *)(u + i) = *(const Quad *)(panel + c * n + i),
                   scaled = *(Quad *)(v + i) = column * inverse;
        FOR_QUAD (other)
            if (other != c)
                *(Quad *)(panel + other * n + i) -= scaled * row[other];
        *(Quad *)(panel + c * n + i) = scaled;
    }
    FOR_QUAD (other)
        panel[other * n + k + c] = other == c ? -inverse : row[other] * inverse;
}

/* A -= V U', for four columns of each. */
INLINE void subtract_product(ptrdiff_t n, const double *u, const double *v, double *a) {
    for (ptrdiff_t j = 0; j < n; j += 2) {
        double *columns[2] = {a + symmetric_column(n, j), a + symmetric_column(n, j + 1)}, factor[2][QUAD];
        FOR_QUAD (c) {
            factor[0][c] = u[c * n + j];
            factor[1][c] = u[c * n + j + 1];
        }
        for (ptrdiff_t i = j / QUAD * QUAD; i < n; i += QUAD) {
            Quad first = *(Quad *)(columns[0] + i), second = *(Quad *)(columns[1] + i);
            FOR_QUAD (c) {
                first -= *(const Quad *)(v + c * n + i) * factor[0][c];
                second -= *(const Quad *)(v + c * n + i) * factor[1][c];
            }
            *(Quad *)(columns[0] + i) = first;
            *(Quad *)(columns[1] + i) = second;
        }
    }
}

void KERNEL(sweep)(int size, const double *least_pivot, double *a, double *scratch) {
    const ptrdiff_t n = in_quads(size);
    double *panel = scratch, *u = panel + QUAD * n, *v = u + QUAD * n;
    for (ptrdiff_t k = 0; k < n; k += QUAD) {
        copy_panel(n, k, true, a, panel);
        FOR_QUAD (c)
            if (k + c < size && least_pivot[k + c] > 0)
                sweep_panel(n, k, c, least_pivot[k + c], panel, u + c * n, v + c * n);
            else
                for (ptrdiff_t i = c * n; i < (c + 1) * n; i++)
                    u[i] = v[i] = 0;
        subtract_product(n, u, v, a);
        copy_panel(n, k, false, a, panel);
    }
}
