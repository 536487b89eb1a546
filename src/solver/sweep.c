#include "solver/sweep.h"

#include "base/timeline.h"

#include <omp.h>

static void look_ahead(const Hierarchy *hierarchy, const Pass *pass, const Batch *batch, const Column *column,
                       bool new_batch, Lookahead *ahead) {
    const size_t length = batch_length(&hierarchy->layout, batch), lanes = hierarchy->layout.lanes;
    for (int v = 0; v < VECTORS; v++)
        if (pass->uses >> v & 1)
            ahead->range[ahead->ranges++] = column->vector[v] + batch->offset;
    if (!new_batch)
        return;
    ahead->factor = &batch->factors.packed;
    ahead->range[ahead->ranges++] = batch->factors.weight;
    ahead->range[ahead->ranges++] = batch->factors.packed.inverse_pivot;
    if (pass->uses & USES_PIVOTS)
        ahead->range[ahead->ranges++] = hierarchy->inverse_pivots + batch->offset;
    for (size_t start = 0; pass->uses & USES_STENCIL && start < batch->shape->t_start[3] * lanes && start < 4 * length;
         start += length)
        ahead->range[ahead->ranges++] = batch->t + start;
}

static void visit_batch(Hierarchy *hierarchy, const Pass *pass, const Columns *columns, int index, void *data) {
    const Layout *layout = &hierarchy->layout;
    Batch *batch = &layout->batch[index];
    Visit visit = {hierarchy,
                   batch,
                   &hierarchy->workspace[omp_get_thread_num()],
                   .length = batch_length(layout, batch),
                   .kernels = layout->kernels,
                   .data = data};
    for (int c = 0; c < columns->count; c++) {
        Column *column = visit.column = columns->column[c];
        for (int v = 0; v < VECTORS && column; v++)
            visit.part[v] = column->vector[v] ? column->vector[v] + batch->offset : NULL;
        if (column && column->partial)
            visit.sum = &column->partial[index];
        if (column && pass->halo != NO_HALO)
            visit.ghosts =
                halo_gather(layout, &hierarchy->halo, batch, c, column->vector[pass->halo], visit.work->ghosts);
        const bool last = c + 1 == columns->count;
        visit.work->ahead = (Lookahead){0};
        if (pass->uses && index + last < layout_batch_count(layout))
            look_ahead(hierarchy, pass, batch + last, columns->column[last ? 0 : c + 1], last, &visit.work->ahead);
        pass->visitor(&visit);
    }
}

void sweep(Hierarchy *hierarchy, Pass pass, const Columns *columns, void *data) {
    Context *context = hierarchy->context;
    const Layout *layout = &hierarchy->layout;
    const bool exchanges = pass.halo != NO_HALO && hierarchy->halo.peers > 0;
    const int first = layout->first_batch[pass.colour], end = layout->first_batch[pass.colour + 1];
    double *vectors[MOST_COLUMNS];
    for (int c = 0; c < columns->count && exchanges; c++)
        vectors[c] = columns->column[c]->vector[pass.halo];
    if (exchanges)
        halo_start(context, layout, &hierarchy->halo, pass.colour, columns->count, vectors);
#pragma omp parallel num_threads(hierarchy->workspaces)
    for (int at_border = 0; at_border <= exchanges; at_border++) {
        if (at_border) {
#pragma omp master
            halo_finish(context, &hierarchy->halo);
#pragma omp barrier
        }
        const double start = context->timeline ? wall_time() : 0;
#pragma omp for schedule(static) nowait
        for (int b = first; b < end; b++)
            if ((exchanges && layout->batch[b].remotes > 0) == at_border)
                visit_batch(hierarchy, &pass, columns, b, data);
        if (context->timeline)
            timeline_add(context, pass.name, start, 0);
    }
}

void sweep_all(Hierarchy *hierarchy, const char *name, Visitor *visitor, Column *column, void *data) {
    const Columns one = just(column);
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(hierarchy, (Pass){name, colour, NO_HALO, visitor}, &one, data);
}

double column_sum(const Hierarchy *hierarchy, const Column *column) {
    double sum = 0;
    for (int b = 0; b < layout_batch_count(&hierarchy->layout); b++)
        sum += column->partial[b];
    return sum;
}

/* Vectors start at different offsets in their pages, or they would all fall in the same cache sets. */
enum { STAGGER = 104 };

size_t vector_room(const Hierarchy *hierarchy) {
    return hierarchy->layout.length + hierarchy->problem.rock.wells + (size_t)VECTORS * STAGGER;
}

int column_create(Arena *arena, const Hierarchy *hierarchy, VectorName first, double *const storage[VECTORS],
                  Column *column) {
    *column = (Column){0};
    for (size_t v = first; v < VECTORS; v++) {
        column->vector[v] = storage[v];
        if (!storage[v])
            TAKE(arena, column->vector[v], vector_room(hierarchy));
        column->vector[v] += v * STAGGER;
    }
    TAKE(arena, column->interface, hierarchy->recursion.length);
    TAKE(arena, column->largest, layout_batch_count(&hierarchy->layout));
    TAKE(arena, column->partial, layout_batch_count(&hierarchy->layout));
    return MRCM_OK;
}
