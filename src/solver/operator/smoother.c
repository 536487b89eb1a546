#include "solver/operator/smoother.h"

#include <string.h>

int smoother_create(Arena *arena, const Layout *layout, Precision least, double damping, Smoother *smoother) {
    *smoother = (Smoother){.damping = damping};
    for (Precision p = FULL; p <= least; p++) {
        smoother->inverse_pivots[p] = arena_take(arena, layout->length, precision_bytes(p));
        if (!smoother->inverse_pivots[p])
            return MRCM_ERROR_MEMORY;
    }
    return MRCM_OK;
}

static void run(Sweeper *sweeper, const Smoother *smoother, Pass pass, const VectorSets *sets) {
    pass.inverse_pivots = smoother->inverse_pivots;
    sweep(sweeper, pass, sets, (void *)smoother);
}

static double damping_of(const Visit *visit) {
    return ((const Smoother *)visit->data)->damping;
}

/* D_i = A_ii - sum of A_ij^2 / D_j, over the neighbours j that come before i. */
static void find_pivots(Visit *visit) {
    void *pivots = memset(visit->part[CORRECTION], 0, visit->bytes);
    FOR_LEAF_TERMS (term, visit->batch->terms)
        precision_add(visit->precision, pivots, term->entry, term->conductance);
    FOR_LEAF_TERMS (end, visit->batch->link_ends)
        precision_add(visit->precision, pivots, end->entry, end->conductance);
    FOR_LEAF_TERMS (ground, visit->batch->grounds)
        precision_add(visit->precision, pivots, ground->entry, ground->conductance);
    visit->kernels->pivots(&visit->stencil, &visit->ghosts, pivots);
}

void smoother_prepare(Sweeper *sweeper, Smoother *smoother, Precision precision) {
    VectorSet pivots = {precision, .vector[CORRECTION] = smoother->inverse_pivots[precision]};
    const VectorSets one = just(&pivots);
    if (smoother->is_current[precision])
        return;
    sweep(sweeper, (Pass){"smoother pivots", RED, NO_HALO, find_pivots}, &one, NULL);
    sweep(sweeper, (Pass){"smoother pivots", BLACK, CORRECTION, find_pivots}, &one, NULL);
    smoother->is_current[precision] = true;
}

static void presmooth_forwards(Visit *visit) {
    void *z = visit->part[CORRECTION];
    visit->kernels->scale(visit->length, damping_of(visit) * visit->set->scale, visit->part[RESIDUAL], z);
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, false, z); /* the part of L that lies in red leaves */
    visit->kernels->forward(&visit->stencil, z);                       /* y = (D + L)^-1 omega scale r */
}

static void presmooth_both_ways(Visit *visit) {
    presmooth_forwards(visit);
    visit->kernels->backward(&visit->stencil, visit->part[CORRECTION]); /* z = (D + L')^-1 D y */
}

void presmooth_begin(Sweeper *sweeper, const Smoother *smoother, const VectorSets *sets) {
    run(sweeper, smoother, (Pass){"presmooth forwards", RED, NO_HALO, presmooth_forwards, USES_SMOOTHER}, sets);
    run(sweeper, smoother, (Pass){"presmooth both ways", BLACK, CORRECTION, presmooth_both_ways, USES_SMOOTHER}, sets);
}

void presmooth_end(Visit *visit) {
    void *z = visit->part[CORRECTION];
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, true, z); /* the part of L' that lies in black leaves */
    visit->kernels->backward(&visit->stencil, z);                     /* z = (D + L')^-1 D y */
}

/* y stays in the scratch, and is for now added to z. A black leaf's residual against those ghosts then already
 * holds the red leaves' part of L y. */
void postsmooth_begin(Visit *visit) {
    void *y = visit->part[SCRATCH];
    operator_batch_residual(visit);
    visit->kernels->forward(&visit->stencil, y); /* y = (D + L)^-1 (scale r - A z) */
    visit->kernels->combine(visit->length, 1, y, 1, visit->part[CORRECTION]);
}

static void postsmooth_both_ways(Visit *visit) {
    void *e = visit->part[SCRATCH], *z = visit->part[CORRECTION];
    operator_batch_residual(visit);
    visit->kernels->forward(&visit->stencil, e);
    visit->kernels->backward(&visit->stencil, e);                       /* e = B^-1 (scale r - A z) */
    visit->kernels->combine(visit->length, damping_of(visit), e, 1, z); /* z += omega e */
    visit->sums->sum[0] = visit->kernels->dot(visit->length, visit->part[RESIDUAL], z);
}

static void postsmooth_backwards(Visit *visit) {
    void *y = visit->part[SCRATCH], *z = visit->part[CORRECTION], *e = memcpy(visit->work->cells, y, visit->bytes);
    visit->kernels->inflow(&visit->stencil, &visit->ghosts, true, e);
    visit->kernels->backward(&visit->stencil, e); /* e = (D + L')^-1 D y */
    visit->kernels->combine(visit->length, -1, y, damping_of(visit), e);
    visit->kernels->combine(visit->length, 1, e, 1, z); /* z += omega e - y */
    visit->sums->sum[0] = visit->kernels->dot(visit->length, visit->part[RESIDUAL], z);
}

enum { USES_POSTSMOOTHER = USES_SMOOTHER | USES_SCRATCH };

void postsmooth_end(Sweeper *sweeper, const Smoother *smoother, const VectorSets *sets) {
    run(sweeper, smoother, (Pass){"postsmooth both ways", BLACK, CORRECTION, postsmooth_both_ways, USES_POSTSMOOTHER},
        sets);
    run(sweeper, smoother, (Pass){"postsmooth backwards", RED, SCRATCH, postsmooth_backwards, USES_POSTSMOOTHER}, sets);
}

void smooth(const Operator *a, const Smoother *smoother, const VectorSets *sets) {
    operator_fetch_links(a, sets, CORRECTION);
    run(a->sweeper, smoother, (Pass){"postsmooth forwards", RED, CORRECTION, postsmooth_begin, USES_POSTSMOOTHER},
        sets);
    postsmooth_end(a->sweeper, smoother, sets);
}
