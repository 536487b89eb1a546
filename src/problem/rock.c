#include "problem/rock.h"

#include "base/comm.h"
#include "model/tensor.h"

int rock_bring(Arena *arena, const Model *model, const double *values, Box box, const double **brought) {
    *brought = values;
    if (model->context->ranks == 1)
        return MRCM_OK;
    double *copy = arena_take(arena, box_size(box), sizeof *copy);
    *brought = copy;
    return comm_move(model->context, values, model->block, model->block, copy, box);
}

static int split_tensors(Arena *arena, const Model *model, double *parts[TENSOR_COMPONENTS]) {
    const int64_t cells = box_size(model->block);
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        TAKE(arena, parts[c], cells);
#pragma omp parallel for num_threads(model->context->threads)
    for (int64_t cell = 0; cell < cells; cell++) {
        const Tensor split = tensor_split(model_tensor(model, cell));
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            parts[c][cell] = split.entry[c];
    }
    return MRCM_OK;
}

static int gather_tensor(const Model *model, Rock *rock) {
    Arena scratch = {.context = model->context};
    double *parts[TENSOR_COMPONENTS] = {NULL};
    int status =
        agree_on(model->context, split_tensors(model->context->ranks > 1 ? &scratch : &rock->arena, model, parts));
    for (int c = 0; c < TENSOR_COMPONENTS && status == MRCM_OK; c++)
        status = rock_bring(&rock->arena, model, parts[c], rock->box, c < 3 ? &rock->k[c] : &rock->coupling[c - 3]);
    arena_release(&scratch);
    return status;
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
        if (model->property[axis] && !model_has_tensor(model))
            TRY(rock_bring(&rock->arena, model, model->property[axis], rock->box, &rock->k[axis]));
    }
    for (int side = 0; side < 6 && geometry->uneven; side++)
        TRY(rock_bring(&rock->arena, model, geometry->shape[side], rock->box, &rock->shape[side]));
    return model_has_tensor(model) ? gather_tensor(model, rock) : MRCM_OK;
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
