#include "io/reader/reader_flow.h"

#include "base/parse.h"
#include "io/formats/npy.h"
#include "io/reader/leaks_csv.h"
#include "io/reader/links_csv.h"
#include "io/reader/reader_wells.h"
#include "model/faces.h"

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

static int add_path(Arena *arena, const char *text, Paths **list) {
    Paths added = {0};
    TRY(parse_text(arena, text, &added.path));
    for (; *list; list = &(*list)->next)
        if (strcmp((*list)->path, text) == 0)
            return REFUSE(arena->context, "%s is given twice", text);
    TAKE(arena, *list, 1);
    **list = added;
    return MRCM_OK;
}

int flow_options_set(Arena *arena, const char *option, const char *text, FlowOptions *flow) {
    if (strcmp(option, "bc") == 0)
        return set_boundary(arena, text, flow);
    if (strcmp(option, "point") == 0)
        return add_point(arena, text, flow);
    if (strcmp(option, "links") == 0)
        return add_path(arena, text, &flow->links);
    if (strcmp(option, "leaks") == 0)
        return add_path(arena, text, &flow->leaks);
    for (int axis = 0; axis < 3; axis++)
        if (strcmp(option, TRANSMISSIBILITY_NAMES[axis]) == 0)
            return parse_text(arena, text, &flow->transmissibility[axis]);
    if (well_options_know(option))
        return well_options_set(arena, option, text, &flow->wells);
    return REFUSE(arena->context, "there is no such option of a model");
}

/* Collective: `*values`, from memory_take, gets the part `box` of a .npy file over `whole`. */
static int read_array(Context *context, const char *path, Box whole, Box box, double **values) {
    File file;
    TRY(file_open(context, path, path, false, &file));
    *values = memory_take(context, box_size(box), sizeof **values);
    if (*values)
        npy_read_box(&file, whole, box, *values);
    return file_close(&file);
}

static int add_boundary_file(const BoundaryOption *option, int side, Model *model) {
    double *values = NULL;
    int status = read_array(model->context, option->path, box_side(model->grid, side),
                            box_boundary(model->block, model->grid, side), &values);
    if (status == MRCM_OK)
        status = context_blame(model->context, mrcm_model_set_boundary_array(model, side, option->kind, values),
                               option->path);
    memory_release(values);
    return status;
}

/* Where the file has NaN, a value that the deck gave stays. */
static int add_transmissibility(const char *path, int axis, Report *notes, Model *model) {
    const double *earlier = model->transmissibility[axis];
    double *values = NULL;
    const int status = read_array(model->context, path, model->grid, model->block, &values);
    if (status != MRCM_OK || !values) {
        memory_release(values);
        return status;
    }
    for (int64_t c = 0, cells = earlier ? box_size(model->block) : 0; c < cells; c++)
        values[c] = isnan(values[c]) ? earlier[c] : values[c];
    return context_blame(model->context, model_adopt_given_transmissibility(model, axis, values, notes), path);
}

static int add_boundaries(const FlowOptions *flow, Model *model) {
    for (int side = 0; side < 6; side++) {
        const BoundaryOption *option = &flow->boundary[side];
        if (flow->has_boundary[side])
            TRY(option->path ? add_boundary_file(option, side, model)
                             : mrcm_model_set_boundary(model, side, option->kind, option->value));
    }
    return MRCM_OK;
}

int flow_options_apply(const FlowOptions *flow, const Request *deck, Window window, Report *notes, Model *model) {
    (void)window;
    for (int axis = 0; axis < 3; axis++)
        if (flow->transmissibility[axis])
            TRY(add_transmissibility(flow->transmissibility[axis], axis, notes, model));
    for (const Paths *file = flow->links; file; file = file->next)
        TRY(links_csv_read(file->path, notes, model));
    for (const Paths *file = flow->leaks; file; file = file->next)
        TRY(leaks_csv_read(file->path, notes, model));
    TRY(add_boundaries(flow, model));
    for (const Point *point = flow->points; point; point = point->next)
        TRY(context_blame(model->context, mrcm_model_add_point(model, point->cell, point->rate), "point"));
    return well_options_apply(&flow->wells, deck ? deck->path : NULL, notes, model);
}
