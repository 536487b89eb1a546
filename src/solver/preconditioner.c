/* Smooth, solve on all scales, smooth. The smoother runs forwards through the red leaves and then the
 * black, and backwards through the black and then the red. Each pass does all that it can for a batch
 * while that is in the cache, and needs its neighbours' entries of one vector only. */
#include "solver/leaf.h"
#include "solver/operator.h"

#include <string.h>

static const double *pivots_of(const Visit *visit) {
    return visit->hierarchy->inverse_pivots + visit->batch->offset;
}

static void find_pivots(Visit *visit) {
    const Batch *batch = visit->batch;
    const Layout *layout = &visit->hierarchy->layout;
    double *pivots = memset(visit->part[X], 0, visit->length * sizeof *pivots);
    for (int lane = 0; lane < batch->count && batch->has_contacts; lane++)
        for (int c = 0; c < batch->leaf[lane]->contacts; c++)
            pivots[batch->leaf[lane]->contact[c].cell * layout->lanes + lane] +=
                batch->leaf[lane]->contact[c].conductance;
    for (int side = 0; side < 6 && batch->colour == RED; side++)
        visit->ghosts.side[side] = layout->zeros;
    visit->kernels->pivots(&batch->stencil, &visit->ghosts, pivots);
}

void smoother_prepare(Hierarchy *hierarchy) {
    Column column = {.vector[X] = hierarchy->inverse_pivots};
    const Columns one = just(&column);
    sweep(hierarchy, (Pass){"smoother pivots", RED, NO_HALO, find_pivots}, &one, NULL);
    sweep(hierarchy, (Pass){"smoother pivots", BLACK, X, find_pivots}, &one, NULL);
}

/* T = R - A X. Before the multiscale solve the wells' pressures are zero, and after it they are its P. */
static void find_residual(Visit *visit, bool wells_are_known) {
    const Batch *batch = visit->batch;
    const size_t lanes = visit->hierarchy->layout.lanes;
    visit->kernels->residual(&batch->stencil, &visit->ghosts, visit->part[X], visit->part[R], visit->part[T]);
    for (int lane = 0; lane < batch->count && batch->has_contacts; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++) {
            const double well = wells_are_known ? leaf_well_pressure(leaf, contact->well, visit->column->interface) : 0;
            if (contact->well != GROUND)
                visit->part[T][contact->cell * lanes + lane] -=
                    contact->conductance * (visit->part[X][contact->cell * lanes + lane] - well);
        }
    }
}

/* What the smoothed pressures push into a rate-controlled well belongs to its right-hand side. */
static void feed_wells(const Visit *visit, const Leaf *leaf) {
    for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++)
        for (const Tap *tap = leaf->algebra.tap; tap < leaf->algebra.tap + leaf->algebra.taps; tap++)
            if (tap->well == contact->well && tap->cell == contact->cell)
                visit->column->interface[leaf->condensed.up + tap->port] +=
                    contact->conductance * visit->part[X][contact->cell * visit->hierarchy->layout.lanes + leaf->lane];
}

static void restrict_residual(Visit *visit) {
    find_residual(visit, false);
    leaves_up(visit->hierarchy, visit->batch, visit->part[T], column_wells(visit->hierarchy, visit->column, R),
              visit->work, visit->column->interface);
    for (int lane = 0; lane < visit->batch->count && visit->batch->has_contacts; lane++)
        feed_wells(visit, visit->batch->leaf[lane]);
}

static void presmooth_forwards(Visit *visit) {
    visit->kernels->forward(&visit->batch->stencil, pivots_of(visit), visit->part[R], visit->part[X]);
}

static void presmooth_both_ways(Visit *visit) {
    const Stencil *stencil = &visit->batch->stencil;
    double *x = memcpy(visit->part[X], visit->part[R], visit->length * sizeof *x);
    visit->kernels->inflow(stencil, &visit->ghosts, NULL, x);
    visit->kernels->forward(stencil, pivots_of(visit), x, x);
    visit->kernels->backward(stencil, pivots_of(visit), x, x);
}

static void presmooth_backwards_and_restrict(Visit *visit) {
    visit->kernels->inflow(&visit->batch->stencil, &visit->ghosts, pivots_of(visit), visit->part[X]);
    visit->kernels->backward(&visit->batch->stencil, pivots_of(visit), visit->part[X], visit->part[X]);
    restrict_residual(visit);
}

static void prolong(Visit *visit) {
    leaves_down(visit->hierarchy, visit->batch, visit->part[T], visit->column->interface, visit->work, NULL);
    visit->kernels->combine(visit->length, 1, visit->work->cells, 1, visit->part[X]);
}

/* The forward sweep's result stays in T and is also added to X. A black leaf's residual against those
 * ghosts then already holds the red leaves' terms of its own forward sweep. */
static void postsmooth_forwards(Visit *visit) {
    find_residual(visit, true);
    visit->kernels->forward(&visit->batch->stencil, pivots_of(visit), visit->part[T], visit->part[T]);
    visit->kernels->combine(visit->length, 1, visit->part[T], 1, visit->part[X]);
}

static void prolong_and_postsmooth_forwards(Visit *visit) {
    prolong(visit);
    postsmooth_forwards(visit);
}

static void postsmooth_both_ways(Visit *visit) {
    find_residual(visit, true);
    visit->kernels->forward(&visit->batch->stencil, pivots_of(visit), visit->part[T], visit->part[T]);
    visit->kernels->backward(&visit->batch->stencil, pivots_of(visit), visit->part[T], visit->part[T]);
    visit->kernels->combine(visit->length, 1, visit->part[T], 1, visit->part[X]);
    *visit->sum = visit->kernels->dot(visit->length, visit->part[R], visit->part[X]);
}

static void postsmooth_backwards(Visit *visit) {
    double *correction = memcpy(visit->work->cells, visit->part[T], visit->length * sizeof *correction);
    visit->kernels->inflow(&visit->batch->stencil, &visit->ghosts, pivots_of(visit), correction);
    visit->kernels->backward(&visit->batch->stencil, pivots_of(visit), correction, correction);
    visit->kernels->combine(visit->length, -1, visit->part[T], 1, correction);
    visit->kernels->combine(visit->length, 1, correction, 1, visit->part[X]);
    *visit->sum = visit->kernels->dot(visit->length, visit->part[R], visit->part[X]);
}

static void finish_smoothing(Hierarchy *hierarchy, const Columns *columns) {
    sweep(hierarchy, (Pass){"postsmooth both ways", BLACK, X, postsmooth_both_ways}, columns, NULL);
    sweep(hierarchy, (Pass){"postsmooth backwards", RED, T, postsmooth_backwards}, columns, NULL);
}

void smooth(Hierarchy *hierarchy, const Columns *columns) {
    sweep(hierarchy, (Pass){"postsmooth forwards", RED, X, postsmooth_forwards}, columns, NULL);
    finish_smoothing(hierarchy, columns);
}

void precondition(Hierarchy *hierarchy, const Columns *columns, double *product) {
    const unsigned all = 1 << R | 1 << X | 1 << T | USES_STENCIL;
    double *interface[MOST_COLUMNS];
    for (int c = 0; c < columns->count; c++)
        interface[c] = columns->column[c]->interface;
    sweep(hierarchy, (Pass){"presmooth forwards", RED, NO_HALO, presmooth_forwards}, columns, NULL);
    sweep(hierarchy, (Pass){"presmooth both ways", BLACK, X, presmooth_both_ways}, columns, NULL);
    sweep(hierarchy,
          (Pass){"presmooth backwards, leaves up", RED, X, presmooth_backwards_and_restrict, all | USES_PIVOTS},
          columns, NULL);
    sweep(hierarchy, (Pass){"leaves up", BLACK, X, restrict_residual, all}, columns, NULL);
    recursion_solve(&hierarchy->recursion, columns->count, interface);
    sweep(hierarchy, (Pass){"leaves down", BLACK, NO_HALO, prolong, 1 << X | 1 << T}, columns, NULL);
    sweep(hierarchy,
          (Pass){"leaves down, postsmooth forwards", RED, X, prolong_and_postsmooth_forwards, all | USES_PIVOTS},
          columns, NULL);
    finish_smoothing(hierarchy, columns);
    for (int c = 0; c < columns->count; c++) {
        wells_read_pressures(hierarchy, interface[c], column_wells(hierarchy, columns->column[c], X));
        product[c] = column_sum(hierarchy, columns->column[c]);
    }
    comm_sum(hierarchy->context, product, columns->count);
    for (int c = 0; c < columns->count; c++)
        product[c] += operator_well_dot(hierarchy, columns->column[c], R, X);
}
