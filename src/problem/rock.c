#include "problem/rock.h"

#include "base/comm.h"

int rock_bring(Arena *arena, const Model *model, const double *values, Box box, const double **brought) {
    *brought = values;
    if (model->context->ranks == 1)
        return MRCM_OK;
    double *copy = arena_take(arena, box_size(box), sizeof *copy);
    *brought = copy;
    return comm_move(model->context, values, model->block, model->block, copy, box);
}

int rock_gather(const Model *model, Box own, Rock *rock) {
    const Geometry *geometry = &model->geometry;
    const double *cell = geometry->cell;
    arena_release(&rock->arena);
    *rock = (Rock){
        .arena = {.context = model->context}, .grid = model->grid, .own = own, .box = box_grow(own, model->grid)};
    for (int axis = 0; axis < 3; axis++) {
        const double box_shape = 2 * cell[tangent_axis(axis, 0)] * cell[tangent_axis(axis, 1)] / cell[axis];
        rock->cell[axis] = cell[axis];
        rock->scale[axis] = model->units->darcy / model->viscosity * (geometry->uneven ? 1 : box_shape);
        rock->k[axis] = rock->k[0];
        if (model->property[axis])
            TRY(rock_bring(&rock->arena, model, model->property[axis], rock->box, &rock->k[axis]));
    }
    for (int side = 0; side < 6 && geometry->uneven; side++)
        TRY(rock_bring(&rock->arena, model, geometry->shape[side], rock->box, &rock->shape[side]));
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
