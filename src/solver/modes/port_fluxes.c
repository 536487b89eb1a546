#include "solver/modes/port_fluxes.h"

#include <string.h>

static void add_pressures(const Leaf *leaf, const double *x, size_t lanes, double unit, Result *result) {
    const int width = box_width(leaf->cells, 0);
    FOR_ROWS (at, leaf->cells) {
        double *row = result->pressure + box_index(result->own, at);
        for (int i = 0; i < width; i++, x += lanes)
            row[i] += unit * *x;
    }
}

/* `rate` has the leaf's faces normal to `axis`, towards the higher index. */
static void add_fluxes(const Leaf *leaf, int axis, const double *rate, size_t lanes, double unit, Result *result) {
    const Box faces = box_faces(leaf->cells, axis), all = box_faces(result->own, axis);
    const int width = box_width(faces, 0);
    FOR_ROWS (at, faces) {
        double *row = result->flux[axis] + box_index(all, at);
        for (int i = 0; i < width; i++, rate += lanes)
            row[i] += unit * *rate;
    }
}

/* The rate through every face of the batch, laid out as its transmissibilities. */
static void find_rates(const Visit *visit, const double *x, const double *outflow, double *rate) {
    const Layout *layout = visit->layout;
    const Batch *batch = visit->batch;
    const Shape *shape = batch->shape;
    const size_t lanes = layout->lanes;
    for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++) {
        const double *t = batch->t + face->t * lanes, *low = x + face->cell[0] * lanes,
                     *high = x + face->cell[1] * lanes;
        double *out = rate + face->t * lanes;
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++)
            out[lane] = t[lane] * (low[lane] - high[lane]);
    }
    for (int f = 0; f < shape_faces(shape); f++)
        memset(rate + shape->side_t[f] * lanes, 0, lanes * sizeof *rate);
    /* Two leaves of one rank each add half. At a border, each rank keeps its own leaf's flux for now. */
    for (int lane = 0; lane < batch->count; lane++)
        FOR_SHEETS (connection, batch->leaf[lane]) {
            const double share = side_sign(connection->side) * (connection->other == OTHER_RANK ? 1 : 0.5);
            for (size_t f = shape->side_start[connection->side], end = f + connection->faces; f < end; f++)
                rate[shape->side_t[f] * lanes + lane] = share * outflow[f * lanes + lane];
        }
}

void port_fluxes_add(const Visit *visit, const double *x, const double *outflow, double unit, Result *result) {
    const Batch *batch = visit->batch;
    const Layout *layout = visit->layout;
    double *rate = visit->work->faces;
    find_rates(visit, x, outflow, rate);
    for (int lane = 0; lane < batch->count; lane++) {
        add_pressures(batch->leaf[lane], x + lane, layout->lanes, unit, result);
        for (int axis = 0; axis < 3; axis++)
            if (!layout->flat[axis])
                add_fluxes(batch->leaf[lane], axis, rate + (size_t)batch->shape->t_start[axis] * layout->lanes + lane,
                           layout->lanes, unit, result);
    }
}

void port_fluxes_average(Context *context, const Borders *borders, Result *result) {
    for (int receiving = 0; receiving < 2; receiving++) {
        if (receiving)
            borders_swap(context, borders);
        for (const Border *border = borders->border; border < borders->border + borders->count; border++)
            FOR_BOX (at, border->cells) {
                const int64_t f = box_index(border->cells, at);
                if (receiving)
                    *result_face(result, at, border->side) = (border->mine[f] + border->theirs[f]) / 2;
                else
                    border->mine[f] = *result_face(result, at, border->side);
            }
    }
}
