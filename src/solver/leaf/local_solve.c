#include "solver/leaf/local_solve.h"

#include <string.h>

static const PassKernels *kernels_of(const LocalProblems *local, const LocalLoad *load) {
    return local->source.layout->kernels->pass[load->precision];
}

static size_t bytes_of(const LocalProblems *local, const LocalLoad *load) {
    return batch_length(local->source.layout, load->batch) * precision_bytes(load->precision);
}

/* cells = A^-1 cells */
static void solve_batch(const PassKernels *kernels, const Shape *shape, const Factors *factors, Workspace *work) {
    if (shape->supernodal)
        factorizer_solve(&work->factorizer, shape, factors->supernodal, work->cells);
    else
        kernels->leaf_solve(&shape->pattern, &factors->packed, &work->ahead, work->cells);
}

/* Zeroed room for a value at each port of each lane, followed by room for two padded vectors of one lane. */
static double *port_values(const Layout *layout, const Batch *batch, Workspace *work, double **one_lane) {
    const size_t count = (size_t)(batch->most_ports + layout->modes) * layout->lanes;
    *one_lane = work->dense + count;
    return memset(work->dense, 0, count * sizeof(double));
}

size_t leaves_scratch(const Layout *layout, int most_ports) {
    return (size_t)(most_ports + layout->modes) * layout->lanes + 2 * in_quads(most_ports + 1);
}

/* Returns S x, which lies after x and its padding. */
static const double *times_response(const LocalProblems *local, const Leaf *leaf, double *x) {
    const ptrdiff_t n = leaf->condensed.size;
    for (ptrdiff_t p = n; p < n + QUAD - 1; p++)
        x[p] = 0;
    local->kernels->symmetric(&leaf->condensed.packed, x, x + in_quads(n));
    return x + in_quads(n);
}

/* h = D y + S J y, for y = W' A^-1 f. */
static void respond(const LocalProblems *local, const Leaf *leaf, const double *y, double *gained, double *h) {
    const PortAlgebra *algebra = &leaf->algebra;
    const size_t modes = local->source.layout->modes, lanes = local->source.layout->lanes, n = leaf->condensed.size;
    for (size_t p = 0; p < n; p++) {
        double direct = 0, gain = 0;
        for (size_t m = 0; m < modes; m++) {
            direct += algebra->direct[p * modes + m] * y[(algebra->block[p] + m) * lanes];
            gain += algebra->gain[p * modes + m] * y[(algebra->block[p] + m) * lanes];
        }
        h[p] = direct;
        gained[p] = gain;
    }
    const double *through = times_response(local, leaf, gained);
    for (size_t p = 0; p < n; p++)
        h[p] += through[p];
}

static bool is_zero(size_t bytes, const char *x) {
    return x[0] == 0 && memcmp(x, x + 1, bytes - 1) == 0;
}

void leaves_up(const LocalProblems *local, const LocalLoad *load, Workspace *work) {
    const Layout *layout = local->source.layout;
    const PassKernels *kernels = kernels_of(local, load);
    Batch *batch = load->batch;
    const size_t lanes = layout->lanes, faces = shape_faces(batch->shape), bytes = bytes_of(local, load);
    const Factors *factors = is_zero(bytes, load->f) ? NULL : local_factors(local, batch, work);
    double *gained = NULL, *y = port_values(layout, batch, work, &gained);
    const void *x = memcpy(work->cells, load->f, bytes);
    if (factors)
        solve_batch(kernels, batch->shape, factors, work);                 /* x = A^-1 f */
    for (size_t mode = 0; factors && mode < (size_t)layout->modes; mode++) /* y = W' x */
        kernels->to_ports((int)faces, batch->shape->side_cell, factors->weight + mode * faces * lanes, factors->port, x,
                          y + mode * lanes);
    for (int lane = 0; lane < batch->count; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        for (const InnerWeight *w = leaf->algebra.inner_weight, *end = w + leaf->algebra.inner_weights; w < end; w++)
            y[w->port * lanes + lane] += w->weight * precision_get(load->precision, x, w->cell * lanes + lane);
        respond(local, leaf, y + lane, gained, load->interface + leaf->condensed.up);
    }
}

/* -s = D P - J' Q, for Q = h - S P. */
static void find_port_sources(const LocalProblems *local, const Leaf *leaf, const double *interface, double *scratch,
                              double *minus_s) {
    const PortAlgebra *algebra = &leaf->algebra;
    const size_t modes = local->source.layout->modes, lanes = local->source.layout->lanes, n = leaf->condensed.size;
    const double *pressure = interface + leaf->condensed.down, *h = interface + leaf->condensed.up;
    const double *driven = times_response(local, leaf, memcpy(scratch, pressure, n * sizeof *scratch));
    for (size_t m = 0; m < modes; m++)
        for (size_t p = 0; p < n; p++)
            minus_s[(algebra->block[p] + m) * lanes] +=
                algebra->direct[p * modes + m] * pressure[p] - algebra->gain[p * modes + m] * (h[p] - driven[p]);
}

/* u = r p + W s */
static void port_outflows(const Layout *layout, const Shape *shape, const Factors *factors, const double *x,
                          const double *minus_s, double *outflow) {
    const size_t lanes = layout->lanes, faces = shape_faces(shape);
    for (size_t f = 0; f < faces; f++)
        for (size_t lane = 0, i = f * lanes; lane < lanes; lane++, i++) {
            outflow[i] = factors->robin[i] * x[shape->side_cell[f] * lanes + lane];
            for (size_t mode = 0; mode < (size_t)layout->modes; mode++)
                outflow[i] -=
                    factors->weight[mode * faces * lanes + i] * minus_s[(factors->port[i] + mode) * lanes + lane];
        }
}

void leaves_down(const LocalProblems *local, const LocalLoad *load, Workspace *work, double *outflow) {
    const Layout *layout = local->source.layout;
    const PassKernels *kernels = kernels_of(local, load);
    Batch *batch = load->batch;
    const size_t lanes = layout->lanes, faces = shape_faces(batch->shape);
    const Factors *factors = local_factors(local, batch, work);
    double *scratch = NULL, *minus_s = port_values(layout, batch, work, &scratch);
    void *x = memcpy(work->cells, load->f, bytes_of(local, load));
    if (!factors)
        return;
    for (int lane = 0; lane < batch->count; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        find_port_sources(local, leaf, load->interface, scratch, minus_s + lane);
        for (const InnerWeight *w = leaf->algebra.inner_weight, *end = w + leaf->algebra.inner_weights; w < end; w++)
            precision_add(load->precision, x, w->cell * lanes + lane, w->weight * minus_s[w->port * lanes + lane]);
    }
    for (size_t mode = 0; mode < (size_t)layout->modes; mode++) /* x = f - W s */
        kernels->from_ports((int)faces, batch->shape->side_cell, factors->weight + mode * faces * lanes, factors->port,
                            minus_s + mode * lanes, x);
    solve_batch(kernels, batch->shape, factors, work); /* p = A^-1 x */
    if (outflow)
        port_outflows(layout, batch->shape, factors, x, minus_s, outflow);
}
