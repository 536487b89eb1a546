/* Smooth, solve on all scales, smooth. The smoother runs forwards through the red leaves and then the
 * black, and backwards through the black and then the red. Each pass does all that it can for a batch
 * while that is in the cache, and needs its neighbours' entries of one vector only. */
#include "solver/leaf/local.h"
#include "solver/operator/operator.h"

#include <string.h>

enum {
    SMOOTHS = 1 << R | 1 << X | USES_STENCIL | USES_PIVOTS,
    RESTRICTS = 1 << R | 1 << X | 1 << T | USES_STENCIL | USES_LEAVES
};

static size_t place_of(const Visit *visit, const Leaf *leaf, const Contact *contact) {
    return (size_t)contact->cell * visit->hierarchy->layout.lanes + leaf->lane;
}

static void find_pivots(Visit *visit) {
    const Batch *batch = visit->batch;
    void *pivots = memset(visit->part[X], 0, visit->bytes);
    for (int lane = 0; lane < batch->count && batch->has_contacts; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++)
            precision_add(visit->precision, pivots, place_of(visit, leaf, contact), contact->conductance);
    }
    visit->kernels->pivots(&visit->stencil, &visit->ghosts, pivots);
}

void smoother_prepare(Hierarchy *hierarchy, Precision precision) {
    Column column = {precision, .vector[X] = hierarchy->inverse_pivots[precision]};
    const Columns one = just(&column);
    if (hierarchy->has_pivots[precision])
        return;
    sweep(hierarchy, (Pass){"smoother pivots", RED, NO_HALO, find_pivots}, &one, NULL);
    sweep(hierarchy, (Pass){"smoother pivots", BLACK, X, find_pivots}, &one, NULL);
    hierarchy->has_pivots[precision] = true;
}

/* T = scale R - A X. Before the multiscale solve the wells' pressures are zero, and after it they are its P. */
static void find_residual(Visit *visit, bool wells_are_known) {
    const Batch *batch = visit->batch;
    visit->kernels->residual(&visit->stencil, &visit->ghosts, visit->part[X], visit->column->scale, visit->part[R],
                             visit->part[T]);
    for (int lane = 0; lane < batch->count && batch->has_contacts; lane++) {
        const Leaf *leaf = batch->leaf[lane];
        for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++) {
            const double well = wells_are_known ? leaf_well_pressure(leaf, contact->well, visit->column->interface) : 0;
            const size_t cell = place_of(visit, leaf, contact);
            if (contact->well != GROUND)
                precision_add(visit->precision, visit->part[T], cell,
                              contact->conductance * (well - precision_get(visit->precision, visit->part[X], cell)));
        }
    }
}

/* What the smoothed pressures push into a rate-controlled well belongs to its right-hand side. */
static void feed_wells(const Visit *visit, const Leaf *leaf) {
    for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++)
        for (const Tap *tap = leaf->algebra.tap; tap < leaf->algebra.tap + leaf->algebra.taps; tap++)
            if (tap->well == contact->well && tap->cell == contact->cell)
                visit->column->interface[leaf->condensed.up + tap->port] +=
                    contact->conductance *
                    precision_get(visit->precision, visit->part[X], place_of(visit, leaf, contact));
}

static void restrict_residual(Visit *visit) {
    find_residual(visit, false);
    leaves_up(visit);
    for (int lane = 0; lane < visit->batch->count && visit->batch->has_contacts; lane++)
        feed_wells(visit, visit->batch->leaf[lane]);
}

static double damping_of(const Visit *visit) {
    return visit->hierarchy->outline.method.damping;
}

static void presmooth_forwards(Visit *visit) {
    visit->kernels->scale(visit->length, damping_of(visit) * visit->column->scale, visit->part[R], visit->part[X]);
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, false, visit->part[X]);
    visit->kernels->forward(&visit->stencil, visit->part[X]);
}

static void presmooth_both_ways(Visit *visit) {
    presmooth_forwards(visit);
    visit->kernels->backward(&visit->stencil, visit->part[X]);
}

static void presmooth_backwards_and_restrict(Visit *visit) {
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, true, visit->part[X]);
    visit->kernels->backward(&visit->stencil, visit->part[X]);
    restrict_residual(visit);
}

static void prolong(Visit *visit) {
    leaves_down(visit, NULL);
    visit->kernels->combine(visit->length, 1, visit->work->cells, 1, visit->part[X]);
}

/* The forward sweep's result stays in T and is also added to X. A black leaf's residual against those
 * ghosts then already holds the red leaves' terms of its own forward sweep. */
static void postsmooth_forwards(Visit *visit) {
    find_residual(visit, true);
    visit->kernels->forward(&visit->stencil, visit->part[T]);
    visit->kernels->combine(visit->length, 1, visit->part[T], 1, visit->part[X]);
}

static void prolong_and_postsmooth_forwards(Visit *visit) {
    prolong(visit);
    postsmooth_forwards(visit);
}

static void postsmooth_both_ways(Visit *visit) {
    find_residual(visit, true);
    visit->kernels->forward(&visit->stencil, visit->part[T]);
    visit->kernels->backward(&visit->stencil, visit->part[T]);
    visit->kernels->combine(visit->length, damping_of(visit), visit->part[T], 1, visit->part[X]);
    visit->partial->sum[0] = visit->kernels->dot(visit->length, visit->part[R], visit->part[X]);
}

static void postsmooth_backwards(Visit *visit) {
    void *correction = memcpy(visit->work->cells, visit->part[T], visit->bytes);
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, true, correction);
    visit->kernels->backward(&visit->stencil, correction);
    visit->kernels->combine(visit->length, -1, visit->part[T], damping_of(visit), correction);
    visit->kernels->combine(visit->length, 1, correction, 1, visit->part[X]);
    visit->partial->sum[0] = visit->kernels->dot(visit->length, visit->part[R], visit->part[X]);
}

static void finish_smoothing(Hierarchy *hierarchy, const Columns *columns) {
    sweep(hierarchy, (Pass){"postsmooth both ways", BLACK, X, postsmooth_both_ways, SMOOTHS | 1 << T}, columns, NULL);
    sweep(hierarchy, (Pass){"postsmooth backwards", RED, T, postsmooth_backwards, SMOOTHS | 1 << T}, columns, NULL);
}

void smooth(Hierarchy *hierarchy, const Columns *columns) {
    sweep(hierarchy, (Pass){"postsmooth forwards", RED, X, postsmooth_forwards, SMOOTHS | 1 << T}, columns, NULL);
    finish_smoothing(hierarchy, columns);
}

void precondition(Hierarchy *hierarchy, const Columns *columns, double *product) {
    double *interface[MOST_COLUMNS];
    for (int c = 0; c < columns->count; c++) {
        const Column *column = columns->column[c];
        interface[c] = column->interface;
        for (int w = 0; w < hierarchy->problem.rock.wells; w++)
            column->wells[T][w] = column->scale * column->wells[R][w];
    }
    sweep(hierarchy, (Pass){"presmooth forwards", RED, NO_HALO, presmooth_forwards, SMOOTHS}, columns, NULL);
    sweep(hierarchy, (Pass){"presmooth both ways", BLACK, X, presmooth_both_ways, SMOOTHS}, columns, NULL);
    sweep(hierarchy,
          (Pass){"presmooth backwards, leaves up", RED, X, presmooth_backwards_and_restrict, SMOOTHS | RESTRICTS},
          columns, NULL);
    sweep(hierarchy, (Pass){"leaves up", BLACK, X, restrict_residual, RESTRICTS}, columns, NULL);
    recursion_solve(&hierarchy->recursion, columns->count, interface);
    sweep(hierarchy, (Pass){"leaves down", BLACK, NO_HALO, prolong, 1 << X | 1 << T | USES_LEAVES}, columns, NULL);
    sweep(hierarchy,
          (Pass){"leaves down, postsmooth forwards", RED, X, prolong_and_postsmooth_forwards, SMOOTHS | RESTRICTS},
          columns, NULL);
    finish_smoothing(hierarchy, columns);
    for (int c = 0; c < columns->count; c++) {
        wells_read_pressures(hierarchy, interface[c], columns->column[c]->wells[X]);
        product[c] = column_sum(hierarchy, columns->column[c], 0);
    }
    comm_sum(hierarchy->context, product, columns->count);
    for (int c = 0; c < columns->count; c++)
        product[c] += operator_well_dot(hierarchy, columns->column[c], R, X);
}
