/* What drives the flow: boundaries, point sources and wells, as the user sets them. */
#include "model/model.h"

#include <math.h>
#include <string.h>

const char *const SIDE_NAMES[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

Boundary model_boundary(const Model *model, int side) {
    const bool given = model->boundary_given || model->property[MRCM_SOURCE] || model->wells > 0;
    if (given || side > MRCM_XMAX)
        return model->boundary[side];
    return (Boundary){.kind = MRCM_PRESSURE_BOUNDARY, .value = side == MRCM_XMIN};
}

static int check_side(Context *context, int side, int kind) {
    if (side < 0 || side >= 6)
        return REFUSE(context, "there is no side number %d", side);
    if (kind < MRCM_CLOSED || kind > MRCM_INFLOW_BOUNDARY)
        return REFUSE(context, "there is no kind of boundary number %d", kind);
    return MRCM_OK;
}

static void replace_boundary(Model *model, int side, Boundary boundary) {
    memory_release(model->boundary[side].values);
    model->boundary[side] = boundary;
    model->boundary_given = true;
}

int mrcm_model_set_boundary(mrcm_model *model, int side, int kind, double value) {
    TRY(check_side(context_enter(model->context), side, kind));
    if (!isfinite(value))
        return REFUSE(model->context, "the value on %s must be finite, not %g", SIDE_NAMES[side], value);
    replace_boundary(model, side, (Boundary){.kind = kind, .value = value});
    return MRCM_OK;
}

static int copy_side(const Model *model, int side, const double *values, double **copy) {
    const Box faces = box_boundary(model->block, model->grid, side);
    if (!values && !box_is_empty(faces))
        return REFUSE(model->context, "the array for %s is NULL", SIDE_NAMES[side]);
    ALLOCATE(model->context, *copy, box_size(faces));
    for (int64_t f = 0; values && f < box_size(faces); f++) {
        int at[3];
        (*copy)[f] = values[f];
        if (isfinite(values[f]))
            continue;
        box_position(faces, f, at);
        return REFUSE(model->context, "the value on %s is %g at cell " CELL_FORMAT ": it must be finite",
                      SIDE_NAMES[side], values[f], CELL_ARGUMENTS(at));
    }
    return MRCM_OK;
}

int mrcm_model_set_boundary_array(mrcm_model *model, int side, int kind, const double *values) {
    TRY(check_side(context_enter(model->context), side, kind));
    double *copy = NULL;
    const int status = agree_on(model->context, copy_side(model, side, values, &copy));
    if (status == MRCM_OK)
        replace_boundary(model, side, (Boundary){.kind = kind, .values = copy});
    else
        memory_release(copy);
    return status;
}

static int check_inside(const Model *model, const int at[3]) {
    if (box_holds(model->grid, at))
        return MRCM_OK;
    const int *n = model->grid.hi;
    return REFUSE(model->context, "cell %lld,%lld,%lld lies outside the %dx%dx%d grid", at[0] + 1LL, at[1] + 1LL,
                  at[2] + 1LL, n[0], n[1], n[2]);
}

int mrcm_model_add_point(mrcm_model *model, const int cell[3], double rate) {
    context_enter(model->context);
    TRY(check_inside(model, cell));
    if (!isfinite(rate))
        return REFUSE(model->context, "the rate in cell " CELL_FORMAT " must be finite", CELL_ARGUMENTS(cell));
    if (!model->property[MRCM_SOURCE])
        TRY(mrcm_model_set_constant(model, MRCM_SOURCE, 0));
    if (box_holds(model->block, cell))
        model->property[MRCM_SOURCE][box_index(model->block, cell)] += rate;
    return MRCM_OK;
}

static Well *find_well(const Model *model, const char *name) {
    for (int w = 0; w < model->wells; w++)
        if (strcmp(model->well[w].name, name) == 0)
            return &model->well[w];
    return NULL;
}

static int check_target(Context *context, const char *name, int control, double value) {
    if (control != MRCM_RATE && control != MRCM_BHP)
        return REFUSE(context, "well '%s': there is no control number %d", name, control);
    return isfinite(value) ? MRCM_OK : REFUSE(context, "well '%s': its rate or pressure must be finite", name);
}

static int make_vertical_well(Model *model, const char *name, double radius, Well *well) {
    RESERVE(model->context, model->well, model->wells + 1);
    ALLOCATE(model->context, well->name, strlen(name) + 1);
    memcpy(well->name, name, strlen(name) + 1);
    ALLOCATE(model->context, well->connection, box_size(well->cells));
    FOR_BOX (at, well->cells)
        well->connection[well->connections++] = (WellConnection){{at[0], at[1], at[2]}, radius};
    return MRCM_OK;
}

int mrcm_model_add_well(mrcm_model *model, const char *name, int i, int j, int k_first, int k_last, int control,
                        double value, double radius) {
    Context *context = context_enter(model->context);
    const int top[3] = {i, j, k_first}, bottom[3] = {i, j, k_last};
    if (!name || !*name)
        return REFUSE(context, "a well needs a name");
    if (find_well(model, name))
        return REFUSE(context, "there are two wells called '%s'", name);
    TRY(check_target(context, name, control, value));
    TRY(context_blame(context, check_inside(model, top), name));
    TRY(context_blame(context, check_inside(model, bottom), name));
    if (k_first > k_last)
        return REFUSE(context, "well '%s': its first layer, %d, comes after its last, %d", name, k_first + 1,
                      k_last + 1);
    if (!(radius > 0 && isfinite(radius)))
        return REFUSE(context, "well '%s': its radius must be positive, not %g", name, radius);
    Well well = {.control = control, .value = value, .cells = box_join(box_around(top), box_around(bottom))};
    const int status = agree_on(context, make_vertical_well(model, name, radius, &well));
    if (status != MRCM_OK) {
        memory_release(well.name);
        memory_release(well.connection);
        return status;
    }
    model->well[model->wells++] = well;
    model->revision++;
    return MRCM_OK;
}

int mrcm_model_set_well(mrcm_model *model, const char *name, int control, double value) {
    Well *well = find_well(model, name);
    TRY(check_target(context_enter(model->context), name, control, value));
    if (!well)
        return REFUSE(model->context, "there is no well called '%s'", name);
    model->revision += well->control != control;
    well->control = control;
    well->value = value;
    return MRCM_OK;
}

int mrcm_model_clear_flow(mrcm_model *model) {
    for (int side = 0; side < 6; side++)
        replace_boundary(model, side, (Boundary){.kind = MRCM_CLOSED});
    for (int w = 0; w < model->wells; w++) {
        memory_release(model->well[w].name);
        memory_release(model->well[w].connection);
    }
    memory_release(model->property[MRCM_SOURCE]);
    model->property[MRCM_SOURCE] = NULL;
    model->revision += model->wells > 0;
    model->wells = 0;
    model->boundary_given = false;
    return MRCM_OK;
}
