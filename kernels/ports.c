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
        Part sum[PARTS] = {0};
        do {
            FOR_PARTS (part)
                sum[part] += ((const Part *)weight)[f * PARTS + part] * part_of((const Pack *)x + cell[f], part);
        } while (++f < faces && same_ports(run, port + f * LANES));
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            y[run[lane] * LANES + lane] += LANE(sum[lane / WIDTH], lane % WIDTH);
    }
}

INLINE Part port_values(const uint16_t *port, const double *y) {
    Part value = ZERO_PART;
#pragma GCC unroll 8
    for (int lane = 0; lane < WIDTH; lane++)
        LANE(value, lane) = y[port[lane] * LANES + lane];
    return value;
}

void PASS(from_ports)(int faces, const int *cell, const double *weight, const uint16_t *port, const double *y,
                      void *x) {
    for (ptrdiff_t f = 0; f < faces;) {
        const uint16_t *run = port + f * LANES;
        Part value[PARTS];
        FOR_PARTS (part)
            value[part] = port_values(run + part * WIDTH, y + part * WIDTH);
        do {
            PackPart *target = (PackPart *)((Pack *)x + cell[f]);
            FOR_PARTS (part)
                target[part] += to_pack_part(((const Part *)weight)[f * PARTS + part] * value[part]);
        } while (++f < faces && same_ports(run, port + f * LANES));
    }
}
