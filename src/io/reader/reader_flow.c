#include "io/reader/reader_flow.h"

#include "base/parse.h"
#include "io/formats/npy.h"
#include "io/reader/wells_csv.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static int set_boundary(Arena *arena, const char *text, FlowOptions *flow) {
    Context *context = arena->context;
    const char *equals = strchr(text, '='), *colon = equals ? strchr(equals, ':') : NULL;
    char side_name[32], kind_name[32];
    int side = 0;
    BoundaryOption option = {0};
    if (!colon)
        return REFUSE(context, "'%s' is not SIDE=pressure:X or SIDE=inflow:X", text);
    snprintf(side_name, sizeof side_name, "%.*s", (int)(equals - text), text);
    snprintf(kind_name, sizeof kind_name, "%.*s", (int)(colon - equals - 1), equals + 1);
    TRY(parse_choice(context, side_name, "xmin|xmax|ymin|ymax|zmin|zmax", &side));
    TRY(parse_choice(context, kind_name, "pressure|inflow", &option.kind));
    option.kind += MRCM_PRESSURE_BOUNDARY;
    if (flow->has_boundary[side])
        return REFUSE(context, "%s is given twice", SIDE_NAMES[side]);
    if (!parse_number(colon + 1, &option.value))
        TRY(parse_text(arena, colon + 1, &option.path));
    flow->boundary[side] = option;
    flow->has_boundary[side] = true;
    return MRCM_OK;
}

static int add_point(Arena *arena, const char *text, FlowOptions *flow) {
    const char *equals = strchr(text, '=');
    char indices[96];
    double cell[3] = {1, 1, 1}, rate = 0;
    snprintf(indices, sizeof indices, "%.*s", equals ? (int)(equals - text) : 0, text);
    bool valid = equals && parse_list(indices, ",", 3, cell) >= 2 && parse_number(equals + 1, &rate);
    for (int axis = 0; axis < 3; axis++)
        valid = valid && cell[axis] >= 1 && cell[axis] <= INT_MAX && cell[axis] == floor(cell[axis]);
    if (!valid)
        return REFUSE(arena->context, "'%s' is not I,J,K=RATE, with indices from 1", text);
    Point **end = &flow->points;
    while (*end)
        end = &(*end)->next;
    TAKE(arena, *end, 1);
    **end = (Point){{(int)cell[0] - 1, (int)cell[1] - 1, (int)cell[2] - 1}, rate, NULL};
    return MRCM_OK;
}

int flow_options_set(Arena *arena, const char *option, const char *text, FlowOptions *flow) {
    if (strcmp(option, "bc") == 0)
        return set_boundary(arena, text, flow);
    if (strcmp(option, "point") == 0)
        return add_point(arena, text, flow);
    if (strcmp(option, "wells") == 0)
        return parse_text(arena, text, &flow->wells);
    return REFUSE(arena->context, "there is no such option of a model");
}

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

int flow_options_apply(const FlowOptions *flow, const Request *deck, Window window, Report *notes, Model *model) {
    (void)deck, (void)window;
    for (int side = 0; side < 6; side++) {
        const BoundaryOption *option = &flow->boundary[side];
        if (flow->has_boundary[side])
            TRY(option->path ? add_boundary_file(option, side, model)
                             : mrcm_model_set_boundary(model, side, option->kind, option->value));
    }
    for (const Point *point = flow->points; point; point = point->next)
        TRY(context_blame(model->context, mrcm_model_add_point(model, point->cell, point->rate), "point"));
    return flow->wells ? add_wells(flow->wells, notes, model) : MRCM_OK;
}
