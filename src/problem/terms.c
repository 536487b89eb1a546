#include "problem/terms.h"

#include "base/comm.h"

static void fill_side(const Model *model, int side, Boundary boundary, double *values) {
    const Box faces = box_boundary(model->block, model->grid, side);
    const Geometry *geometry = &model->geometry;
    FOR_BOX (at, faces) {
        const int64_t face = box_index(faces, at);
        values[face] = boundary.values ? boundary.values[face] : boundary.value;
        if (boundary.kind != MRCM_INFLOW_BOUNDARY)
            continue;
        const int64_t cell = box_index(model->block, at);
        const bool open =
            model_permeability(model, side / 2)[cell] > 0 && (!geometry->uneven || geometry->shape[side][cell] > 0);
        values[face] *= open ? geometry_area(geometry, at, side) * model->units->volume : 0;
    }
}

static int gather_side(Arena *arena, const Model *model, const Rock *rock, int side, double **gathered) {
    const Boundary boundary = model_boundary(model, side);
    const Box from = box_boundary(model->block, model->grid, side), to = box_boundary(rock->own, model->grid, side);
    if (boundary.kind == MRCM_CLOSED)
        return MRCM_OK;
    double *values = arena_take(arena, box_size(from), sizeof *values);
    *gathered = arena_take(arena, box_size(to), sizeof **gathered);
    if (values)
        fill_side(model, side, boundary, values);
    return comm_move(model->context, values, from, from, *gathered, to);
}

int drive_gather(Arena *arena, const Model *model, const Rock *rock, Drive *drive) {
    *drive = (Drive){.target = arena_take(arena, model->wells, sizeof *drive->target)};
    for (int w = 0; w < model->wells && drive->target; w++)
        drive->target[w] = model->well[w].value;
    for (int side = 0; side < 6; side++)
        TRY(gather_side(arena, model, rock, side, &drive->boundary[side]));
    if (!model->property[MRCM_SOURCE])
        return agree(model->context);
    drive->source = arena_take(arena, box_size(rock->own), sizeof *drive->source);
    return comm_move(model->context, model->property[MRCM_SOURCE], model->block, model->block, drive->source,
                     rock->own);
}
