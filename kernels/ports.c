/* Between a leaf's cells and its ports. Neighbouring faces mostly share a port, so runs of them are
 * handled as whole vectors. */
#include "kernels/simd.h"

#include <string.h>

void KERNEL(gram)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x, double *rows,
                  size_t row_stride) {
    for (ptrdiff_t f = 0; f < faces; f++)
        *(Vec *)(rows + port[f * LANES] * row_stride) += weight[f * LANES] * ((const Vec *)x)[cell[f]];
}

INLINE bool same_ports(const uint16_t *a, const uint16_t *b) {
    return memcmp(a, b, LANES * sizeof *a) == 0;
}

void KERNEL(to_ports)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x,
                      double *y) {
    for (ptrdiff_t f = 0; f < faces;) {
        const uint16_t *run = port + f * LANES;
        Vec sum = ZERO;
        do
            sum += ((const Vec *)weight)[f] * ((const Vec *)x)[cell[f]];
        while (++f < faces && same_ports(run, port + f * LANES));
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            y[run[lane] * LANES + lane] += LANE(sum, lane);
    }
}

void KERNEL(from_ports)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *y,
                        double *x) {
    for (ptrdiff_t f = 0; f < faces;) {
        const uint16_t *run = port + f * LANES;
        Vec value = ZERO;
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            LANE(value, lane) = y[run[lane] * LANES + lane];
        do
            ((Vec *)x)[cell[f]] += ((const Vec *)weight)[f] * value;
        while (++f < faces && same_ports(run, port + f * LANES));
    }
}
