/* One instruction set's kernels. */
#include "kernels/simd.h"

const Kernels KERNEL(kernels) = {
    .name = ISA_NAME,
    .lanes = LANES,
    .residual = KERNEL(residual),
    .product = KERNEL(product),
    .gather = KERNEL(gather),
    .pivots = KERNEL(pivots),
    .inflow = KERNEL(inflow),
    .forward = KERNEL(forward),
    .backward = KERNEL(backward),
    .leaf_solve = KERNEL(leaf_solve),
    .shared_solve = KERNEL(shared_solve),
    .pack = KERNEL(pack),
    .gram = KERNEL(gram),
    .to_ports = KERNEL(to_ports),
    .from_ports = KERNEL(from_ports),
    .dot = KERNEL(dot),
    .combine = KERNEL(combine),
    .step = KERNEL(step),
    .eliminate = KERNEL(eliminate),
    .front_forward = KERNEL(front_forward),
    .front_backward = KERNEL(front_backward),
    .gauss = KERNEL(gauss),
    .symmetric = KERNEL(symmetric),
};
