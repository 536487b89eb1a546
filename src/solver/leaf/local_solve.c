/* The leaves' two steps of a multiscale solve. */
#include "solver/leaf/local.h"

#include <string.h>

/* The batch's factors, made again if they were not kept; NULL after a failure. */
static const Factors *factors_of(Hierarchy *hierarchy, Batch *batch, Workspace *work) {
    if (hierarchy->keeps_factors)
        return &batch->factors;
    if (hierarchy->context->status != MRCM_OK)
        return NULL;
    factors_carve(hierarchy, batch->shape, work->spare.weight, &work->spare);
    return leaves_factor(hierarchy, batch, false, work, &work->spare) == MRCM_OK ? &work->spare : NULL;
}

static void solve_batch(const Visit *visit, const Factors *factors) {
    const Shape *shape = visit->batch->shape;
    Workspace *work = visit->work;
    if (shape->supernodal)
        factorizer_solve(&work->factorizer, shape, factors->supernodal, work->cells);
    else
        visit->kernels->leaf_solve(&shape->pattern, &factors->packed, &work->ahead, work->cells);
}

/* Zeroed room for a value at each port of each lane, followed by room for one lane's. */
static double *port_values(const Hierarchy *hierarchy, const Batch *batch, Workspace *work, double **one_lane) {
    const size_t count = (size_t)(batch->most_ports + hierarchy->space.modes) * hierarchy->layout.lanes;
    *one_lane = work->dense + count;
    return memset(work->dense, 0, count * sizeof(double));
}

/* h = D y + S J y, for y = W' A^-1 f. */
static void respond(const Hierarchy *hierarchy, const Leaf *leaf, const double *y, double *gained, double *h) {
    const PortAlgebra *algebra = &leaf->algebra;
    const size_t modes = hierarchy->space.modes, lanes = hierarchy->layout.lanes, n = leaf->condensed.size;
    for (size_t p = 0; p < n; p++)
        h[p] = gained[p] = 0;
    for (size_t m = 0; m < modes; m++)
        for (size_t p = 0; p < n; p++) {
            const double mean = y[(algebra->block[p] + m) * lanes];
            h[p] += algebra->direct[p * modes + m] * mean;
            gained[p] += algebra->gain[p * modes + m] * mean;
        }
    hierarchy->options.kernels->symmetric((int)n, 1, leaf->condensed.schur, gained, h);
}

static bool is_zero(size_t bytes, const char *x) {
    return x[0] == 0 && memcmp(x, x + 1, bytes - 1) == 0;
}

void leaves_up(const Visit *visit) {
    Hierarchy *hierarchy = visit->hierarchy;
    Batch *batch = visit->batch;
    const size_t lanes = hierarchy->layout.lanes, faces = shape_faces(batch->shape);
    const Factors *factors = is_zero(visit->bytes, visit->part[T]) ? NULL : factors_of(hierarchy, batch, visit->work);
    double *gained = NULL, *y = port_values(hierarchy, batch, visit->work, &gained);
    const void *x = memcpy(visit->work->cells, visit->part[T], visit->bytes);
    if (factors)
        solve_batch(visit, factors);
    for (size_t mode = 0; factors && mode < (size_t)hierarchy->space.modes; mode++)
        visit->kernels->to_ports((int)faces, batch->shape->side_cell, factors->weight + mode * faces * lanes,
                                 factors->port, x, y + mode * lanes);
    for (int lane = 0; lane < batch->count; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        const Tap *taps = leaf->algebra.tap, *end = taps + leaf->algebra.taps;
        double *h = visit->column->interface + leaf->condensed.up;
        for (const Tap *tap = taps; tap < end; tap++)
            y[tap->port * lanes + lane] += tap->weight * precision_get(visit->precision, x, tap->cell * lanes + lane);
        respond(hierarchy, leaf, y + lane, gained, h);
        for (const Tap *tap = taps; tap < end; tap++)
            h[tap->port] += tap->head ? visit->column->wells[T][tap->well] : 0;
    }
}

/* -s = D P - J' Q, for Q = h - S P. */
static void drive_ports(const Hierarchy *hierarchy, const Leaf *leaf, const double *interface, double *q,
                        double *minus_s) {
    const PortAlgebra *algebra = &leaf->algebra;
    const size_t modes = hierarchy->space.modes, lanes = hierarchy->layout.lanes, n = leaf->condensed.size;
    const double *pressure = interface + leaf->condensed.down;
    memcpy(q, interface + leaf->condensed.up, n * sizeof *q);
    hierarchy->options.kernels->symmetric((int)n, -1, leaf->condensed.schur, pressure, q);
    for (size_t m = 0; m < modes; m++)
        for (size_t p = 0; p < n; p++)
            minus_s[(algebra->block[p] + m) * lanes] +=
                algebra->direct[p * modes + m] * pressure[p] - algebra->gain[p * modes + m] * q[p];
}

/* u = r p + W s */
static void port_outflows(const Hierarchy *hierarchy, const Shape *shape, const Factors *factors, const double *x,
                          const double *minus_s, double *outflow) {
    const size_t lanes = hierarchy->layout.lanes, faces = shape_faces(shape);
    for (size_t f = 0; f < faces; f++)
        for (size_t lane = 0, i = f * lanes; lane < lanes; lane++, i++) {
            outflow[i] = factors->robin[i] * x[shape->side_cell[f] * lanes + lane];
            for (size_t mode = 0; mode < (size_t)hierarchy->space.modes; mode++)
                outflow[i] -=
                    factors->weight[mode * faces * lanes + i] * minus_s[(factors->port[i] + mode) * lanes + lane];
        }
}

void leaves_down(const Visit *visit, double *outflow) {
    Hierarchy *hierarchy = visit->hierarchy;
    Batch *batch = visit->batch;
    const size_t lanes = hierarchy->layout.lanes, faces = shape_faces(batch->shape);
    const Factors *factors = factors_of(hierarchy, batch, visit->work);
    double *q = NULL, *minus_s = port_values(hierarchy, batch, visit->work, &q);
    void *x = memcpy(visit->work->cells, visit->part[T], visit->bytes);
    if (!factors)
        return;
    for (int lane = 0; lane < batch->count; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        drive_ports(hierarchy, leaf, visit->column->interface, q, minus_s + lane);
        for (const Tap *tap = leaf->algebra.tap; tap < leaf->algebra.tap + leaf->algebra.taps; tap++)
            precision_add(visit->precision, x, tap->cell * lanes + lane,
                          tap->weight * minus_s[tap->port * lanes + lane]);
    }
    for (size_t mode = 0; mode < (size_t)hierarchy->space.modes; mode++)
        visit->kernels->from_ports((int)faces, batch->shape->side_cell, factors->weight + mode * faces * lanes,
                                   factors->port, minus_s + mode * lanes, x);
    solve_batch(visit, factors);
    if (outflow)
        port_outflows(hierarchy, batch->shape, factors, x, minus_s, outflow);
}

double leaf_well_pressure(const Leaf *leaf, int well, const double *interface) {
    for (int t = 0; t < leaf->algebra.taps; t++)
        if (leaf->algebra.tap[t].well == well)
            return interface[leaf->condensed.down + leaf->algebra.tap[t].port];
    return 0;
}

void wells_read_pressures(const Hierarchy *hierarchy, const double *interface, double *pressure) {
    const Rock *rock = &hierarchy->problem.rock;
    for (int w = 0; w < rock->wells; w++) {
        const int *head = rock->perforation[rock->bore[w].head].cell;
        pressure[w] =
            box_holds(rock->own, head) ? leaf_well_pressure(layout_leaf_of(&hierarchy->layout, head), w, interface) : 0;
    }
    comm_sum(hierarchy->context, pressure, rock->wells);
}
