#include "problem/rock.h"

#include "base/comm.h"
#include "model/peaceman.h"

#include <stdlib.h>

/* Collective: the model's array on the rock's box. On one rank they are the same. */
static int bring(const Model *model, const double *values, Rock *rock, const double **brought) {
    *brought = values;
    if (model->context->ranks == 1)
        return MRCM_OK;
    double *copy = arena_take(&rock->arena, box_size(rock->box), sizeof *copy);
    *brought = copy;
    return comm_move(model->context, values, model->block, model->block, copy, rock->box);
}

static int perforate_block(const Model *model, Arena *arena, Perforation **list, size_t *count) {
    size_t most = 0;
    for (int w = 0; w < model->wells; w++)
        most += model->well[w].connections;
    TAKE(arena, *list, most);
    for (int w = 0; w < model->wells; w++) {
        for (int c = 0; c < model->well[w].connections; c++) {
            const int *at = model->well[w].connection[c].cell;
            double index = 0;
            if (box_holds(model->block, at))
                TRY(connection_conductance(model, &model->well[w], &model->well[w].connection[c], &index));
            if (index > 0)
                (*list)[(*count)++] = (Perforation){{at[0], at[1], at[2]}, w, index};
        }
    }
    return MRCM_OK;
}

static int by_well_and_layer(const void *first, const void *second) {
    const Perforation *a = first, *b = second;
    return a->well != b->well ? a->well - b->well : a->cell[2] - b->cell[2];
}

static int rock_perforate(const Model *model, Rock *rock) {
    Perforation *mine = NULL;
    size_t count = 0, total = 0;
    if (model->wells == 0)
        return MRCM_OK;
    rock->bore = arena_take(&rock->arena, model->wells, sizeof *rock->bore);
    TRY(agree_on(model->context, rock->bore ? perforate_block(model, &rock->arena, &mine, &count) : MRCM_ERROR_MEMORY));
    TRY(comm_gather(&rock->arena, mine, count, sizeof *mine, &rock->perforation, &total));
    qsort(rock->perforation, total, sizeof *mine, by_well_and_layer);
    rock->wells = model->wells;
    rock->perforations = (int)total;
    for (int p = rock->perforations - 1; p >= 0; p--) {
        const Perforation *perforation = &rock->perforation[p];
        Bore *bore = &rock->bore[perforation->well];
        *bore = (Bore){model->well[perforation->well].control, box_join(bore->cells, box_around(perforation->cell)), p};
    }
    for (int w = 0; w < model->wells; w++)
        if (box_is_empty(rock->bore[w].cells))
            return REFUSE(model->context,
                          "well '%s' is closed: none of its cells, from " CELL_FORMAT
                          " down, has horizontal permeability",
                          model->well[w].name, CELL_ARGUMENTS(model->well[w].cells.lo));
    return MRCM_OK;
}

int rock_gather(const Model *model, Box own, Rock *rock) {
    const Geometry *geometry = &model->geometry;
    const double *cell = geometry->cell;
    if (comm_max_one(model->context, model->links > 0 || model->transmissibility[0] || model->transmissibility[1] ||
                                         model->transmissibility[2]) > 0)
        return REFUSE(model->context, "the solver takes no links or given transmissibilities");
    arena_release(&rock->arena);
    *rock = (Rock){.arena = {.context = model->context},
                   .grid = model->grid,
                   .own = own,
                   .box = box_grow(own, model->grid),
                   .revision = model->revision};
    for (int axis = 0; axis < 3; axis++) {
        const double box_shape = 2 * cell[tangent_axis(axis, 0)] * cell[tangent_axis(axis, 1)] / cell[axis];
        rock->cell[axis] = cell[axis];
        rock->scale[axis] = model->units->darcy / model->viscosity * (geometry->uneven ? 1 : box_shape);
        rock->k[axis] = rock->k[0];
        if (model->property[axis])
            TRY(bring(model, model->property[axis], rock, &rock->k[axis]));
    }
    for (int side = 0; side < 6; side++) {
        rock->fixed[side] = model_boundary(model, side).kind == MRCM_PRESSURE_BOUNDARY;
        if (geometry->uneven)
            TRY(bring(model, geometry->shape[side], rock, &rock->shape[side]));
    }
    return rock_perforate(model, rock);
}

bool rock_is_current(const Rock *rock, const Model *model) {
    for (int side = 0; side < 6; side++)
        if (rock->fixed[side] != (model_boundary(model, side).kind == MRCM_PRESSURE_BOUNDARY))
            return false;
    return rock->revision == model->revision;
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
