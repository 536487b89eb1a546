/* One instruction set's kernels. */
#include "kernels/simd.h"

const Kernels KERNEL(kernels) = {
    .name = ISA_NAME,
    .lanes = LANES,
    .pass = {&KERNEL(kernels_full), &KERNEL(kernels_single)},
    .series = KERNEL(series),
    .assemble = KERNEL(assemble),
    .factor = KERNEL(factor),
    .pack = KERNEL(pack),
    .gram = KERNEL(gram),
    .eliminate = KERNEL(eliminate),
    .front_forward = KERNEL(front_forward),
    .front_backward = KERNEL(front_backward),
    .sweep = KERNEL(sweep),
    .symmetric = KERNEL(symmetric),
    .network = KERNEL(network),
    .vertex_weights = KERNEL(vertex_weights),
    .vertex_rates = KERNEL(vertex_rates),
    .wide_stencil = KERNEL(wide_stencil),
};
