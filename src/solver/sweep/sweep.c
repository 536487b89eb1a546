#include "solver/sweep/sweep.h"

#include "base/timeline.h"
#include "base/tuning.h"
#include "solver/sweep/fetch.h"

#include <omp.h>

static void *entries_from(void *array, Precision precision, int64_t first) {
    return array ? (char *)array + first * precision_bytes(precision) : NULL;
}

static void enter_set(const Pass *pass, VectorSet *set, Visit *visit) {
    const Layout *layout = visit->layout;
    const Batch *batch = visit->batch;
    const Precision precision = visit->precision = vector_precision(set, pass->halo);
    visit->set = set;
    visit->kernels = layout->kernels->pass[precision];
    visit->bytes = visit->length * precision_bytes(precision);
    visit->stencil = layout_stencil(layout, batch, pass->uses & USES_EXACT_STENCIL ? FULL : precision);
    if (pass->inverse_pivots)
        visit->stencil.inverse = entries_from(pass->inverse_pivots[precision], precision, batch->offset);
    visit->stencil.ahead = &visit->work->ahead;
    for (VectorName v = SOLUTION; v < VECTORS && set; v++)
        visit->part[v] = entries_from(set->vector[v], vector_precision(set, v), batch->offset);
    if (set && set->sums)
        visit->sums = &set->sums[batch - layout->batch];
}

static void visit_batch(const Sweeper *sweeper, const Pass *pass, const VectorSets *sets, int b, void *data) {
    const Layout *layout = sweeper->layout;
    Batch *batch = &layout->batch[b];
    Visit visit = {layout, batch, &sweeper->workspace[omp_get_thread_num()], .length = batch_length(layout, batch),
                   .data = data};
    for (int side = 0; side < 6; side++)
        visit.ghosts.side[side] = layout->zeros;
    for (visit.index = 0; visit.index < sets->count; visit.index++) {
        enter_set(pass, sets->set[visit.index], &visit);
        if (pass->halo != NO_HALO)
            visit.ghosts =
                halo_gather(layout, &sweeper->halo, batch, sets, visit.index, pass->halo, visit.work->ghosts);
        fetch_next_visit(layout, pass, sets, b, visit.index, &visit.work->ahead);
        const unsigned mode = visit.precision == SINGLE ? kernels_flush_subnormals() : 0;
        pass->visitor(&visit);
        if (visit.precision == SINGLE)
            kernels_restore_mode(mode);
    }
}

/* A thread meets the same batches in every pass, so that their memory is near it. Only the last go to whichever thread
 * is free, since cores seldom keep pace with each other. */
void sweep(Sweeper *sweeper, Pass pass, const VectorSets *sets, void *data) {
    Context *context = sweeper->context;
    const Layout *layout = sweeper->layout;
    const bool exchanges = pass.halo != NO_HALO && sweeper->halo.peers > 0;
    const int first = layout->first_batch[pass.colour], end = layout->first_batch[pass.colour + 1];
    const int first_shared = end - (int)(SHARED_BATCHES * (end - first));
    if (exchanges)
        halo_start(context, layout, &sweeper->halo, pass.colour, sets, pass.halo);
#pragma omp parallel num_threads(sweeper->threads)
    for (int at_border = 0; at_border <= exchanges; at_border++) {
        if (at_border) {
#pragma omp master
            halo_finish(context, &sweeper->halo);
#pragma omp barrier
        }
        const double start = context->timeline ? wall_time() : 0;
#pragma omp for schedule(static) nowait
        for (int b = first; b < first_shared; b++)
            if ((exchanges && layout->batch[b].remotes > 0) == at_border)
                visit_batch(sweeper, &pass, sets, b, data);
#pragma omp for schedule(guided, 2) nowait
        for (int b = first_shared; b < end; b++)
            if ((exchanges && layout->batch[b].remotes > 0) == at_border)
                visit_batch(sweeper, &pass, sets, b, data);
        if (context->timeline)
            timeline_add(context, pass.name, start, 0);
    }
}

void sweep_all(Sweeper *sweeper, const char *name, Visitor *visitor, VectorSet *set, void *data) {
    const VectorSets one = just(set);
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(sweeper, (Pass){name, colour, NO_HALO, visitor}, &one, data);
}
