/* One instruction set's kernels of one precision. */
#include "kernels/simd.h"

const PassKernels PASS(kernels) = {
    .residual = PASS(residual),
    .energy = PASS(energy),
    .step = PASS(step),
    .gather = PASS(gather),
    .pivots = PASS(pivots),
    .inflow = PASS(inflow),
    .forward = PASS(forward),
    .backward = PASS(backward),
    .leaf_solve = PASS(leaf_solve),
    .to_ports = PASS(to_ports),
    .from_ports = PASS(from_ports),
    .dot = PASS(dot),
    .scale = PASS(scale),
    .combine = PASS(combine),
};
