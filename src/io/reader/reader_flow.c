/* The boundaries, points and wells that the options give. */
#include "io/reader/reader.h"

static int add_boundary_file(const BoundaryOption *option, int side, Model *model) {
    const Box faces = box_boundary(model->block, model->grid, side);
    File file;
    TRY(file_open(model->context, option->path, option->path, false, &file));
    double *values = memory_take(model->context, box_size(faces), sizeof *values);
    if (values)
        npy_read_box(&file, box_side(model->grid, side), faces, values);
    int status = file_close(&file);
    if (status == MRCM_OK)
        status = context_blame(model->context, mrcm_model_set_boundary_array(model, side, option->kind, values),
                               option->path);
    memory_release(values);
    return status;
}

static int add_wells(const char *path, Report *notes, Model *model) {
    Arena arena = {.context = model->context};
    TextFile text;
    WellEntry *wells = NULL;
    int count = 0, status = text_open(model->context, path, &text);
    status = agree_on(model->context, status == MRCM_OK ? wells_parse(&arena, &text, notes, &wells, &count) : status);
    for (int w = 0; w < count && status == MRCM_OK; w++) {
        const WellEntry *well = &wells[w];
        char place[MESSAGE_SIZE / 2];
        snprintf(place, sizeof place, "%s: line %lld", path, (long long)well->line);
        status = mrcm_model_add_well(model, well->name, well->place[0], well->place[1], well->place[2], well->place[3],
                                     well->control, well->value, well->radius);
        context_blame(model->context, status, place);
    }
    text_close(&text);
    memory_release(wells);
    arena_release(&arena);
    return status;
}

int reader_add_flow(const Reader *reader, Report *notes, Model *model) {
    for (int side = 0; side < 6; side++) {
        const BoundaryOption *option = &reader->boundary[side];
        if (reader->has_boundary[side])
            TRY(option->path ? add_boundary_file(option, side, model)
                             : mrcm_model_set_boundary(model, side, option->kind, option->value));
    }
    for (const Point *point = reader->points; point; point = point->next)
        TRY(context_blame(model->context, mrcm_model_add_point(model, point->cell, point->rate), "point"));
    return reader->wells ? add_wells(reader->wells, notes, model) : MRCM_OK;
}
