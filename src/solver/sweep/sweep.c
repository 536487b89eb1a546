#include "solver/sweep/sweep.h"

#include "base/timeline.h"
#include "solver/sweep/fetch.h"

#include <omp.h>

static Vector vector_of(const Column *column, VectorName name) {
    return (Vector){column->vector[name], column_precision(column, name)};
}

static void *entries_from(void *array, Precision precision, int64_t first) {
    return array ? (char *)array + first * precision_bytes(precision) : NULL;
}

static void enter_column(const Pass *pass, Column *column, Visit *visit) {
    const Layout *layout = &visit->hierarchy->layout;
    const Batch *batch = visit->batch;
    const Precision precision = visit->precision = column_precision(column, pass->halo);
    visit->column = column;
    visit->kernels = layout->kernels->pass[precision];
    visit->bytes = visit->length * precision_bytes(precision);
    visit->stencil = layout_stencil(layout, batch, pass->uses & USES_EXACT_STENCIL ? FULL : precision);
    visit->stencil.inverse = entries_from(visit->hierarchy->inverse_pivots[precision], precision, batch->offset);
    visit->stencil.ahead = &visit->work->ahead;
    for (VectorName v = P; v < VECTORS && column; v++)
        visit->part[v] = entries_from(column->vector[v], column_precision(column, v), batch->offset);
    if (column && column->partial)
        visit->partial = &column->partial[batch - layout->batch];
}

static void visit_batch(Hierarchy *hierarchy, const Pass *pass, const Columns *columns, int index, void *data) {
    const Layout *layout = &hierarchy->layout;
    Batch *batch = &layout->batch[index];
    Visit visit = {hierarchy, batch, &hierarchy->workspace[omp_get_thread_num()], .length = batch_length(layout, batch),
                   .data = data};
    for (int side = 0; side < 6; side++)
        visit.ghosts.side[side] = layout->zeros;
    for (int c = 0; c < columns->count; c++) {
        Column *column = columns->column[c];
        enter_column(pass, column, &visit);
        if (column && pass->halo != NO_HALO)
            visit.ghosts =
                halo_gather(layout, &hierarchy->halo, batch, c, vector_of(column, pass->halo), visit.work->ghosts);
        fetch_next_visit(hierarchy, pass, columns, index, c, &visit.work->ahead);
        const unsigned mode = visit.precision == SINGLE ? kernels_flush_subnormals() : 0;
        pass->visitor(&visit);
        if (visit.precision == SINGLE)
            kernels_restore_mode(mode);
    }
}

void sweep(Hierarchy *hierarchy, Pass pass, const Columns *columns, void *data) {
    Context *context = hierarchy->context;
    const Layout *layout = &hierarchy->layout;
    const bool exchanges = pass.halo != NO_HALO && hierarchy->halo.peers > 0;
    const int first = layout->first_batch[pass.colour], end = layout->first_batch[pass.colour + 1];
    Vector vectors[MOST_COLUMNS];
    for (int c = 0; c < columns->count && exchanges; c++)
        vectors[c] = vector_of(columns->column[c], pass.halo);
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

double column_sum(const Hierarchy *hierarchy, const Column *column, int which) {
    double sum = 0;
    for (int b = 0; b < layout_batch_count(&hierarchy->layout); b++)
        sum += column->partial[b].sum[which];
    return sum;
}

/* Vectors start at different offsets in their pages, or they would all fall in the same cache sets. */
enum { STAGGER = 104 };

size_t vector_room(const Hierarchy *hierarchy) {
    return hierarchy->layout.length + (size_t)VECTORS * STAGGER;
}

void column_place(Column *column, VectorName name, void *storage) {
    column->vector[name] = (double *)storage + (size_t)name * STAGGER;
}

int column_create(Arena *arena, const Hierarchy *hierarchy, VectorName first, Column *column) {
    *column = (Column){.precision = FULL, .scale = 1};
    for (VectorName v = P; v < VECTORS; v++)
        TAKE(arena, column->wells[v], hierarchy->problem.rock.wells);
    for (VectorName v = first; v < VECTORS; v++) {
        double *storage = NULL;
        TAKE(arena, storage, vector_room(hierarchy));
        column_place(column, v, storage);
    }
    TAKE(arena, column->interface, hierarchy->recursion.length);
    TAKE(arena, column->partial, layout_batch_count(&hierarchy->layout));
    return MRCM_OK;
}
