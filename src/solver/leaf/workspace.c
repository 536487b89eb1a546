#include "solver/leaf/workspace.h"

#include <string.h>

int workspace_create(Arena *arena, const Layout *layout, bool across_lanes, size_t spare_bytes, Workspace *work) {
    const size_t lanes = layout->lanes, cells = layout->most_cells;
    TRY(factorizer_create(arena, layout->most_cells, &work->factorizer));
    for (size_t lane = 0; lane < lanes; lane++)
        TRY(ports_create(arena, layout, &work->ports[lane]));
    TAKE(arena, work->batch_values, MAX(across_lanes * (layout->most_entries + cells), 4 * cells) * lanes);
    TAKE(arena, work->batch_scratch, 2 * cells * lanes);
    TAKE(arena, work->ghosts, layout->most_faces * lanes);
    TAKE(arena, work->cells, cells * lanes);
    TAKE(arena, work->faces, (3 * cells + layout->most_faces) * lanes);
    TAKE(arena, work->lane_factors, (layout->most_entries + cells) * lanes);
    work->spare_storage = arena_take(arena, spare_bytes, 1);
    return work->spare_storage ? MRCM_OK : MRCM_ERROR_MEMORY;
}

void workspace_release(Workspace *work) {
    factorizer_release(&work->factorizer);
    for (int lane = 0; lane < MAX_LANES; lane++)
        ports_release(&work->ports[lane]);
    memory_release(work->dense);
}

static void assemble(const Layout *layout, const Batch *batch, const Assembly *assembly, double shift,
                     Workspace *work) {
    const size_t lanes = layout->lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        for (size_t c = 0; c < (size_t)assembly->cells; c++)
            work->batch_scratch[c * lanes + lane] = work->ports[lane].diagonal[c];
    layout->kernels->assemble(assembly, batch->t, shift, work->batch_scratch, work->batch_values);
}

void workspace_assemble(const Layout *layout, const Batch *batch, double shift, Workspace *work) {
    assemble(layout, batch, &batch->shape->into_matrix, shift, work);
}

void workspace_take_lane(const Layout *layout, const Workspace *work, size_t lane, size_t count, double *values) {
    const double *all = work->batch_values + lane;
    for (size_t e = 0, lanes = layout->lanes; e < count; e++)
        values[e] = all[e * lanes];
}

int workspace_factor(const Layout *layout, const Leaf *leaf, Workspace *work, double *values, double *weakest) {
    const Shape *shape = layout->batch[leaf->batch].shape;
    workspace_take_lane(layout, work, leaf->lane, shape->matrix.nzmax, work->factorizer.matrix);
    TRY(factorizer_run(&work->factorizer, shape, leaf->cells.lo, weakest));
    if (!shape->supernodal)
        factorizer_export(&work->factorizer, shape, values);
    return MRCM_OK;
}

void workspace_factor_batch(const Layout *layout, const Batch *batch, double shift, Workspace *work,
                            double weakest[MAX_LANES]) {
    memset(work->batch_values, 0, shape_factor_values(batch->shape) * layout->lanes * sizeof(double));
    assemble(layout, batch, &batch->shape->into_factor, shift, work);
    layout->kernels->factor(&batch->shape->plan, work->batch_scratch, work->batch_values, weakest);
}

void workspace_solve(const Layout *layout, const Shape *shape, const double *values, Workspace *work, double *x) {
    if (shape->supernodal)
        factorizer_solve(&work->factorizer, shape, work->factorizer.factor[shape->index], x);
    else
        layout->kernels->pass[FULL]->leaf_solve(&shape->pattern, &(PackedFactor){.shared = values}, &work->ahead, x);
}
