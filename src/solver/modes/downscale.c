#include "solver/modes/downscale.h"

#include <math.h>
#include <string.h>

/* Keeps the pivots positive at any contrast. What it lets leak, the next round takes back. */
static const double SHIFT = 4e-15;
enum { MOST_ROUNDS = 4 };

static double largest(int count, const double *values) {
    double most = 0;
    for (int i = 0; i < count; i++)
        most = MAX(most, fabs(values[i]));
    return most;
}

/* `correction` is a pressure, in lane 0. */
static void correct_fluxes(const Layout *layout, const Leaf *leaf, const double *correction, Result *result) {
    const Batch *batch = &layout->batch[leaf->batch];
    const InnerFace *face = batch->shape->inner;
    const size_t lanes = layout->lanes;
    FOR_ROWS (at, leaf->cells) {
        double *flux[3] = {result_face(result, at, MRCM_XMIN), result_face(result, at, MRCM_YMIN),
                           result_face(result, at, MRCM_ZMIN)};
        const int first = (int)box_index(leaf->cells, at), end = first + box_width(leaf->cells, 0);
        for (; face < batch->shape->inner + batch->shape->inner_faces && face->cell[1] < end; face++)
            flux[face->axis][face->cell[1] - first] +=
                batch->t[face->t * lanes + leaf->lane] *
                (correction[face->cell[0] * lanes] - correction[face->cell[1] * lanes]);
    }
}

static int downscale_leaf(const Layout *layout, const Leaf *leaf, int parts, Workspace *work, Result *result) {
    const Shape *shape = layout->batch[leaf->batch].shape;
    double weakest = 0, *imbalance = work->faces;
    result_box_imbalance(result, leaf->cells, imbalance);
    const double first_worst = largest(shape->cells, imbalance);
    if (first_worst == 0)
        return MRCM_OK;
    TRY(workspace_factor(layout, leaf, work, work->lane_factors, &weakest));
    for (int round = 0; round < MOST_ROUNDS; round++) {
        memset(work->cells, 0, (size_t)shape->cells * layout->lanes * sizeof(double));
        for (size_t c = 0; c < (size_t)shape->cells; c++)
            work->cells[c * layout->lanes] = imbalance[c];
        workspace_solve(layout, shape, work->lane_factors, work, work->cells);
        correct_fluxes(layout, leaf, work->cells, result);
        result_box_imbalance(result, leaf->cells, imbalance);
        for (int part = 0; part < parts; part++)
            imbalance[work->ports[leaf->lane].component[part]] = 0;
        if (largest(shape->cells, imbalance) <= 1e-11 * first_worst)
            break;
    }
    return MRCM_OK;
}

static void downscale_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    Workspace *work = visit->work;
    int parts[MAX_LANES] = {0};
    for (int lane = 0; lane < batch->count; lane++) {
        double *diagonal = memset(work->ports[lane].diagonal, 0, batch->shape->cells * sizeof *diagonal);
        parts[lane] = ports_ground_components(visit->layout, batch->leaf[lane], diagonal + batch->shape->cells,
                                              &work->ports[lane]);
    }
    workspace_assemble(visit->layout, batch, SHIFT, work);
    for (int lane = 0; lane < batch->count && work->factorizer.context->status == MRCM_OK; lane++)
        downscale_leaf(visit->layout, batch->leaf[lane], parts[lane], work, visit->data);
}

void downscale(Sweeper *sweeper, Result *result) {
    sweep_all(sweeper, "downscale", downscale_batch, NULL, result);
}
