#include "model/flow.h"

#include "model/model.h"

#include <math.h>

const char *const SIDE_NAMES[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

Boundary model_boundary(const Model *model, int side) {
    if (!model_has_default_flow(model) || side > MRCM_XMAX)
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

int mrcm_model_get_boundary(const mrcm_model *model, int side, int *kind, double *values) {
    TRY(check_side(context_enter(model->context), side, MRCM_CLOSED));
    const Boundary boundary = model_boundary(model, side);
    *kind = boundary.kind;
    for (int64_t f = 0, faces = values ? box_size(box_boundary(model->block, model->grid, side)) : 0; f < faces; f++)
        values[f] = boundary.values ? boundary.values[f] : boundary.value;
    return MRCM_OK;
}

int mrcm_model_add_point(mrcm_model *model, const int cell[3], double rate) {
    context_enter(model->context);
    TRY(model_check_cell(model, cell));
    if (!isfinite(rate))
        return REFUSE(model->context, "the rate in cell " CELL_FORMAT " must be finite", CELL_ARGUMENTS(cell));
    if (!model->property[MRCM_SOURCE])
        TRY(mrcm_model_set_constant(model, MRCM_SOURCE, 0));
    if (box_holds(model->block, cell))
        model->property[MRCM_SOURCE][box_index(model->block, cell)] += rate;
    return MRCM_OK;
}

int mrcm_model_clear_flow(mrcm_model *model) {
    for (int side = 0; side < 6; side++)
        replace_boundary(model, side, (Boundary){.kind = MRCM_CLOSED});
    model_forget(model, MRCM_SOURCE);
    model_forget(model, MRCM_FIXED);
    model_remove_leaks(model);
    model_remove_wells(model);
    model->boundary_given = false;
    return MRCM_OK;
}
