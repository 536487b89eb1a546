/* Vector updates. */
#include "kernels/simd.h"

double PASS(dot)(size_t count, const double *x, const void *y) {
    const Part *left = (const Part *)x;
    Part even = ZERO_PART, odd = ZERO_PART;
    const ptrdiff_t parts = (ptrdiff_t)count / WIDTH;
    for (ptrdiff_t i = 0; i + 1 < parts; i += 2) {
        even += left[i] * part_of(y, i);
        odd += left[i + 1] * part_of(y, i + 1);
    }
    if (parts % 2)
        even += left[parts - 1] * part_of(y, parts - 1);
    return sum_part(even + odd);
}

void PASS(scale)(size_t count, double a, const double *x, void *y) {
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count / LANES; i++)
        FOR_REGISTERS (r)
            ((Pack *)y)[i].in[r] = scaled_entry(a, x, i, r);
}

void PASS(combine)(size_t count, double a, const void *x, double b, void *y) {
    for (size_t i = 0; i < count / LANES * REGISTERS; i++)
        ((Register *)y)[i] = (Real)a * ((const Register *)x)[i] + (Real)b * ((Register *)y)[i];
}
