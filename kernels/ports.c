/* Between a leaf's cells and its ports. Neighbouring faces mostly share a port, so runs of them are
 * handled as whole vectors. */
#include "kernels/simd.h"

#include <string.h>

INLINE bool same_ports(const uint16_t *a, const uint16_t *b) {
    return memcmp(a, b, LANES * sizeof *a) == 0;
}

void PASS(to_ports)(int faces, const int *cell, const double *weight, const uint16_t *port, const void *x, double *y) {
    for (ptrdiff_t f = 0; f < faces;) {
        const uint16_t *run = port + f * LANES;
        Vec sum = ZERO;
        do
            sum += ((const Vec *)weight)[f] * TO_VEC(((const Pack *)x)[cell[f]]);
        while (++f < faces && same_ports(run, port + f * LANES));
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            y[run[lane] * LANES + lane] += LANE(sum, lane);
    }
}

void PASS(from_ports)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *y,
                      void *x) {
    for (ptrdiff_t f = 0; f < faces;) {
        const uint16_t *run = port + f * LANES;
        Vec value = ZERO;
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            LANE(value, lane) = y[run[lane] * LANES + lane];
        do
            ((Pack *)x)[cell[f]] += TO_PACK(((const Vec *)weight)[f] * value);
        while (++f < faces && same_ports(run, port + f * LANES));
    }
}
