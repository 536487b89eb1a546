#include "model/wells.h"

#include "model/model.h"

#include <math.h>
#include <string.h>

WellConnection connection_through(const int cell[3], int axis, double radius) {
    return (WellConnection){.cell = {cell[0], cell[1], cell[2]},
                            .axis = axis,
                            .radius = radius,
                            .factor = NAN,
                            .kh = NAN,
                            .equivalent_radius = NAN,
                            .multiplier = 1};
}

static int connection_check(const Model *model, const char *name, const WellConnection *connection) {
    Context *context = model->context;
    TRY(context_blame(context, model_check_cell(model, connection->cell), name));
    if (connection->axis < 0 || connection->axis > 2)
        return REFUSE(context, "well '%s': there is no direction number %d", name, connection->axis);
    if (connection->factor < 0 || isinf(connection->factor))
        return REFUSE(context, "well '%s': its factor in cell " CELL_FORMAT " must be finite and not negative, not %g",
                      name, CELL_ARGUMENTS(connection->cell), connection->factor);
    if (isnan(connection->factor) && !(connection->radius > 0 && isfinite(connection->radius)))
        return REFUSE(context, "well '%s': its radius must be positive, not %g", name, connection->radius);
    if (!isfinite(connection->skin))
        return REFUSE(context, "well '%s': its skin in cell " CELL_FORMAT " must be finite", name,
                      CELL_ARGUMENTS(connection->cell));
    return MRCM_OK;
}

int connection_check_column(const Model *model, const char *name, const WellConnection *connection, int last_layer) {
    const int *top = connection->cell;
    TRY(connection_check(model, name, connection));
    TRY(context_blame(model->context, model_check_cell(model, (int[]){top[0], top[1], last_layer}), name));
    if (top[2] > last_layer)
        return REFUSE(model->context, "well '%s': its first layer, %d, comes after its last, %d", name, top[2] + 1,
                      last_layer + 1);
    return MRCM_OK;
}

Well *model_find_well(const Model *model, const char *name) {
    for (int w = 0; w < model->wells && name; w++)
        if (strcmp(model->well[w].name, name) == 0)
            return &model->well[w];
    return NULL;
}

static int check_target(Context *context, const char *name, int control, double value) {
    if (control != MRCM_RATE && control != MRCM_BHP)
        return REFUSE(context, "well '%s': there is no control number %d", name, control);
    return isfinite(value) ? MRCM_OK : REFUSE(context, "well '%s': its rate or pressure must be finite", name);
}

static int check_heading(const Model *model, const char *name, int control, double value) {
    if (!name || !*name)
        return REFUSE(model->context, "a well needs a name");
    if (model_find_well(model, name))
        return REFUSE(model->context, "there are two wells called '%s'", name);
    return check_target(model->context, name, control, value);
}

static int copy_well(Model *model, const Well *well, Well *copy) {
    TRY(check_heading(model, well->name, well->control, well->value));
    if (well->connections < 1)
        return REFUSE(model->context, "well '%s' needs at least one connection", well->name);
    RESERVE(model->context, model->well, model->wells + 1);
    ALLOCATE(model->context, copy->name, strlen(well->name) + 1);
    memcpy(copy->name, well->name, strlen(well->name) + 1);
    ALLOCATE(model->context, copy->connection, well->connections);
    for (int c = 0; c < well->connections; c++) {
        TRY(connection_check(model, well->name, &well->connection[c]));
        copy->connection[c] = well->connection[c];
        copy->cells = box_join(copy->cells, box_around(well->connection[c].cell));
    }
    return MRCM_OK;
}

int model_add_well(Model *model, const Well *well) {
    Well copy = {.control = well->control, .value = well->value, .connections = well->connections};
    const int status = agree_on(model->context, copy_well(model, well, &copy));
    if (status != MRCM_OK) {
        memory_release(copy.name);
        memory_release(copy.connection);
        return status;
    }
    model->well[model->wells++] = copy;
    model->revision++;
    return MRCM_OK;
}

/* Collective: a well with room for its connections, which add_draft releases. */
static int draft_well(const Model *model, const char *name, int control, double value, int connections, Well *well) {
    *well = (Well){.name = (char *)name, .control = control, .value = value, .connections = connections};
    return take_agreed(model->context, MAX(connections, 0) * sizeof *well->connection, &well->connection);
}

static int add_draft(Model *model, const Well *well) {
    const int status = model_add_well(model, well);
    memory_release(well->connection);
    return status;
}

int mrcm_model_add_well(mrcm_model *model, const char *name, int i, int j, int k_first, int k_last, int control,
                        double value, double radius) {
    const WellConnection top = connection_through((int[]){i, j, k_first}, 2, radius);
    Well well;
    context_enter(model->context);
    TRY(check_heading(model, name, control, value));
    TRY(connection_check_column(model, name, &top, k_last));
    TRY(draft_well(model, name, control, value, k_last - k_first + 1, &well));
    for (int c = 0; c < well.connections; c++)
        well.connection[c] = connection_through((int[]){i, j, k_first + c}, 2, radius);
    return add_draft(model, &well);
}

int mrcm_model_add_well_path(mrcm_model *model, const char *name, int control, double value, int count,
                             const int *cells, const int *direction, const double *radius, const double *skin,
                             const double *factor) {
    Context *context = context_enter(model->context);
    Well well;
    TRY(check_heading(model, name, control, value));
    if (count > 0 && (!cells || (!radius && !factor)))
        return REFUSE(context, "well '%s' needs its cells, and their radii or factors", name);
    TRY(draft_well(model, name, control, value, count, &well));
    for (int c = 0; c < count; c++) {
        well.connection[c] =
            connection_through(cells + 3 * (size_t)c, direction ? direction[c] : 2, radius ? radius[c] : NAN);
        well.connection[c].skin = skin ? skin[c] : 0;
        well.connection[c].factor = factor ? factor[c] : NAN;
    }
    return add_draft(model, &well);
}

int mrcm_model_set_well(mrcm_model *model, const char *name, int control, double value) {
    Well *well = model_find_well(model, name);
    if (!name)
        return REFUSE(context_enter(model->context), "a well needs a name");
    TRY(check_target(context_enter(model->context), name, control, value));
    if (!well)
        return REFUSE(model->context, "there is no well called '%s'", name);
    model->revision += well->control != control;
    well->control = control;
    well->value = value;
    return MRCM_OK;
}

int mrcm_model_get_well_count(const mrcm_model *model) {
    return model->wells;
}

const char *mrcm_model_get_well(const mrcm_model *model, int index, int *control, double *value, int *connections) {
    if (index < 0 || index >= model->wells)
        return NULL;
    const Well *well = &model->well[index];
    *control = well->control;
    *value = well->value;
    *connections = well->connections;
    return well->name;
}
