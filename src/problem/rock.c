#include "problem/rock.h"

#include "base/comm.h"

/* Collective: the model's array on the rock's box. On one rank they are the same. */
static int bring(const Model *model, const double *values, Rock *rock, const double **brought) {
    *brought = values;
    if (model->context->ranks == 1)
        return MRCM_OK;
    double *copy = arena_take(&rock->arena, box_size(rock->box), sizeof *copy);
    *brought = copy;
    return comm_move(model->context, values, model->block, model->block, copy, rock->box);
}

int rock_gather(const Model *model, Box own, Rock *rock) {
    const Geometry *geometry = &model->geometry;
    const double *cell = geometry->cell;
    if (comm_max_one(model->context, model->links > 0 || model->transmissibility[0] || model->transmissibility[1] ||
                                         model->transmissibility[2]) > 0)
        return REFUSE(model->context, "the solver takes no links or given transmissibilities");
    arena_release(&rock->arena);
    *rock = (Rock){
        .arena = {.context = model->context}, .grid = model->grid, .own = own, .box = box_grow(own, model->grid)};
    for (int axis = 0; axis < 3; axis++) {
        const double box_shape = 2 * cell[tangent_axis(axis, 0)] * cell[tangent_axis(axis, 1)] / cell[axis];
        rock->cell[axis] = cell[axis];
        rock->scale[axis] = model->units->darcy / model->viscosity * (geometry->uneven ? 1 : box_shape);
        rock->k[axis] = rock->k[0];
        if (model->property[axis])
            TRY(bring(model, model->property[axis], rock, &rock->k[axis]));
    }
    for (int side = 0; side < 6 && geometry->uneven; side++)
        TRY(bring(model, geometry->shape[side], rock, &rock->shape[side]));
    return MRCM_OK;
}

void rock_faces(const Rock *rock, int axis, int64_t cell, int count, double *t) {
    const int64_t stride = box_stride(rock->box, axis);
    const double *low = rock->k[axis] + cell, *high = low + stride, scale = rock->scale[axis];
    if (rock->shape[2 * (size_t)axis] || rock->shape[2 * axis + 1]) {
        for (int i = 0; i < count; i++)
            t[i] = rock_face(rock, axis, cell + i, stride);
        return;
    }
#pragma omp simd
    for (int i = 0; i < count; i++)
        t[i] = in_series(low[i] * scale, high[i] * scale);
}
