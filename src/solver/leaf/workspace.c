#include "solver/leaf/workspace.h"

int workspace_create(Arena *arena, const Layout *layout, bool across_lanes, size_t spare_bytes, Workspace *work) {
    const size_t lanes = layout->lanes, cells = layout->most_cells;
    TRY(factorizer_create(arena, layout->most_cells, &work->factorizer));
    for (size_t lane = 0; lane < (across_lanes ? lanes : 1); lane++)
        TRY(ports_create(arena, layout, &work->ports[lane]));
    TAKE(arena, work->batch_factor, across_lanes * (layout->most_entries + cells) * lanes);
    TAKE(arena, work->batch_scratch, across_lanes * cells * lanes * 3);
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

void workspace_assemble(const Layout *layout, const Leaf *leaf, double shift, Workspace *work) {
    const Batch *batch = &layout->batch[leaf->batch];
    const Shape *shape = batch->shape;
    const double *t = batch->t + leaf->lane;
    const size_t lanes = layout->lanes;
    double *diagonal = work->ports->diagonal, *matrix = work->factorizer.matrix;
    for (const InnerFace *face = shape->inner, *end = face + shape->inner_faces; face < end; face++) {
        const double open = t[face->t * lanes];
        matrix[face->slot] = -open;
        diagonal[face->cell[0]] += open;
        diagonal[face->cell[1]] += open;
    }
    /* A closed cell gets a row of the identity. */
    for (int c = 0; c < shape->cells; c++)
        matrix[shape_diagonal_slot(shape, c)] = diagonal[c] > 0 ? diagonal[c] * (1 + shift) : 1;
}

int workspace_factor(const Shape *shape, const Leaf *leaf, Workspace *work, double *values, double *weakest) {
    TRY(factorizer_run(&work->factorizer, shape, leaf->cells.lo, weakest));
    if (!shape->supernodal)
        factorizer_export(&work->factorizer, shape, values);
    return MRCM_OK;
}

void workspace_factor_batch(const Layout *layout, const Batch *batch, double shift, Workspace *work,
                            double weakest[MAX_LANES]) {
    const size_t lanes = layout->lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        for (size_t c = 0; c < (size_t)batch->shape->cells; c++)
            work->cells[c * lanes + lane] = work->ports[lane].diagonal[c];
    layout->kernels->factor(&batch->shape->plan, batch->t, work->cells, shift, work->batch_scratch, work->batch_factor,
                            weakest);
}

void workspace_solve(const Layout *layout, const Shape *shape, const double *values, Workspace *work, double *x) {
    if (shape->supernodal)
        factorizer_solve(&work->factorizer, shape, work->factorizer.factor[shape->index], x);
    else
        layout->kernels->pass[FULL]->leaf_solve(&shape->pattern, &(PackedFactor){.shared = values}, &work->ahead, x);
}
