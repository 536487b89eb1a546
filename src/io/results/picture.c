#include "io/results/picture.h"

#include "io/results/picture_draw.h"

#include <math.h>
#include <stdlib.h>

/* Without values of its own, a layer is the speed. */
static double sample(const Scene *scene, const Layer *layer, const int at[3]) {
    double velocity[3];
    if (!layer->values)
        scene_velocity(scene, at, velocity);
    const double value = layer->values ? layer->values[box_index(scene->model->block, at)]
                                       : hypot(velocity[0], hypot(velocity[1], velocity[2]));
    return layer->logarithmic ? log10(value) : value;
}

static int gather(Arena *arena, const Scene *scene, const Slice *slice, const Layer *layer, double **values) {
    const Model *model = scene->model;
    *values = arena_take(arena, slice->entries, sizeof **values);
    TRY(agree_on(model->context, *values ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int e = 0, at[3]; e < slice->entries; e++) {
        box_position(model->grid, slice->cell[e], at);
        if (box_holds(model->block, at))
            (*values)[e] = sample(scene, layer, at);
    }
    comm_sum(model->context, *values, slice->entries);
    return MRCM_OK;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* A logarithmic scale leaves out the last hundredth at each end, which would take up most of it. */
static int find_range(Arena *arena, const Picture *picture, Panel *panel) {
    double *sorted = NULL;
    size_t count = 0;
    TAKE(arena, sorted, picture->slice[0].entries + picture->slice[1].entries);
    for (int s = 0; s < picture->slices; s++)
        for (int i = 0; i < picture->slice[s].entries; i++)
            if (isfinite(panel->values[s][i]))
                sorted[count++] = panel->values[s][i];
    qsort(sorted, count, sizeof *sorted, by_value);
    const size_t cut = panel->layer.logarithmic ? count / 100 : 0;
    panel->least = count ? sorted[cut] : 0;
    panel->most = count ? sorted[count - 1 - cut] : 0;
    const double slack = panel->layer.logarithmic ? 0.5 : panel->most == 0 ? 1 : fabs(panel->most) / 2;
    if (panel->most - panel->least <= 1e-6 * slack) {
        panel->least -= slack;
        panel->most += slack;
    }
    return MRCM_OK;
}

static int add_panel(Arena *arena, Layer layer, Picture *picture) {
    Panel *panel = &picture->panel[picture->panels++];
    panel->layer = layer;
    for (int s = 0; s < picture->slices; s++)
        TRY(gather(arena, picture->scene, &picture->slice[s], &layer, &panel->values[s]));
    return agree_on(arena->context, find_range(arena, picture, panel));
}

/* A plan, unless the model is one upright sheet, and a section, unless it is one layer. */
static int add_slices(Arena *arena, const Model *model, Picture *picture) {
    const int *n = model->grid.hi;
    TRY(well_paths_find(arena, model, &picture->paths));
    if (n[2] == 1 || (n[0] > 1 && n[1] > 1))
        TRY(slice_make(arena, model, picture->paths, 2, &picture->slice[picture->slices++]));
    if (n[2] > 1)
        TRY(slice_make(arena, model, picture->paths, n[0] > 1 ? 1 : 0, &picture->slice[picture->slices++]));
    return MRCM_OK;
}

int picture_write(const Scene *scene, Output *output) {
    const Model *model = scene->model;
    char speed_unit[32] = "";
    Picture picture = {.scene = scene};
    Text png = {.context = model->context};
    TRY(add_slices(&output->arena, model, &picture));
    if (*model->units->length)
        snprintf(speed_unit, sizeof speed_unit, "%s/%s", model->units->length, model->units->time);
    TRY(add_panel(&output->arena,
                  (Layer){NULL, "permeability kx", model->units->permeability, true, model->property[MRCM_KX]},
                  &picture));
    for (int l = 0; l < scene->layers; l++) {
        if (scene->layer[l].title)
            TRY(add_panel(&output->arena, scene->layer[l], &picture));
        if (l == 0 && scene->layers == 1)
            TRY(add_panel(&output->arena, (Layer){NULL, "speed", speed_unit, true, NULL}, &picture));
    }
    if (model->context->rank == 0)
        picture_draw(&picture, &png);
    const int status = document_of_bytes(output, "result.png", png.data, png.length);
    text_release(&png);
    return status;
}
