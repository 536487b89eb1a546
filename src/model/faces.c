#include "model/faces.h"

#include "base/comm.h"

#include <math.h>
#include <string.h>

const char *const TRANSMISSIBILITY_NAMES[3] = {"tx", "ty", "tz"};

/* Stands in place of the half transmissibility of a cell that is marked inactive. */
static const double INACTIVE = -1;

/* The block's cells that have a next one along the axis. */
static Box inner_faces(const Model *model, int axis) {
    Box cells = model->block;
    cells.hi[axis] = MIN(cells.hi[axis], model->grid.hi[axis] - 1);
    return cells;
}

static double half_towards(const Model *model, const int at[3], int side) {
    const int64_t cell = box_index(model->block, at);
    if (model_cell_is_marked(model, at))
        return INACTIVE;
    return geometry_shape(&model->geometry, at, side) * model_permeability(model, side / 2)[cell];
}

/* Collective: an array over the block, from the arena, of the half that the next cell adds to each face. */
static int fetch_next_halves(Arena *arena, const Model *model, int axis, double **next) {
    const Box block = model->block;
    Box shifted = block;
    double *own = arena_take(arena, box_size(block), sizeof *own);
    *next = arena_take(arena, box_size(block), sizeof **next);
    TRY(agree_on(model->context, own && *next ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_BOX (at, block)
        own[box_index(block, at)] = half_towards(model, at, 2 * axis);
    shifted.lo[axis]++;
    shifted.hi[axis]++;
    return comm_move(model->context, own, block, block, *next, shifted);
}

int model_face_transmissibilities(const Model *model, int axis, double *values) {
    Arena arena = {.context = model->context};
    const double *given = model->transmissibility[axis];
    double *next = NULL;
    const int status = fetch_next_halves(&arena, model, axis, &next);
    const Box cells = status == MRCM_OK ? model->block : (Box){0}, faces = inner_faces(model, axis);
    FOR_BOX (at, cells) {
        const int64_t c = box_index(cells, at);
        const double own = half_towards(model, at, 2 * axis + 1);
        if (!box_holds(faces, at) || own == INACTIVE || next[c] == INACTIVE)
            values[c] = 0;
        else
            values[c] = given && !isnan(given[c]) ? given[c] : model_join_halves(model, own, next[c]);
    }
    arena_release(&arena);
    return status;
}

/* Collective: names the first bad cell of the whole grid, whichever rank has it. */
static int check_faces(const Model *model, int axis, const double *values) {
    const Box faces = inner_faces(model, axis);
    double first = INFINITY, value = 0;
    int cell[3];
    FOR_BOX (at, faces) {
        value = values[box_index(model->block, at)];
        if (value < 0 || isinf(value)) {
            first = (double)box_index(model->grid, at);
            break;
        }
    }
    if (-comm_max_one(model->context, -first) == first && first < INFINITY) {
        box_position(model->grid, (int64_t)first, cell);
        context_record(model->context, MRCM_ERROR_INPUT,
                       "%s is %g in cell " CELL_FORMAT ": a transmissibility must be finite and not negative",
                       TRANSMISSIBILITY_NAMES[axis], value, CELL_ARGUMENTS(cell));
    }
    return agree(model->context);
}

static int drop_inactive(const Model *model, int axis, double *values, double *dropped) {
    Arena arena = {.context = model->context};
    double *next = NULL;
    const int status = fetch_next_halves(&arena, model, axis, &next);
    const Box faces = status == MRCM_OK ? inner_faces(model, axis) : (Box){0};
    FOR_BOX (at, faces) {
        const int64_t c = box_index(model->block, at);
        if (values[c] > 0 && (next[c] == INACTIVE || half_towards(model, at, 2 * axis + 1) == INACTIVE)) {
            values[c] = 0;
            ++*dropped;
        }
    }
    arena_release(&arena);
    *dropped = comm_sum_one(model->context, *dropped);
    return status;
}

/* Collective: makes the last plane NaN, and tells whether any face is given at all. */
static bool trim(const Model *model, int axis, double *values) {
    const Box last = box_boundary(model->block, model->grid, 2 * axis + 1);
    bool any = false;
    FOR_BOX (at, last)
        values[box_index(model->block, at)] = NAN;
    for (int64_t c = 0, cells = box_size(model->block); c < cells && !any; c++)
        any = !isnan(values[c]);
    return comm_max_one(model->context, any) > 0;
}

static int adopt(Model *model, int axis, double *values, double *dropped) {
    int status = agree_on(model->context, values ? MRCM_OK : MRCM_ERROR_MEMORY);
    if (status == MRCM_OK)
        status = check_faces(model, axis, values);
    if (status == MRCM_OK && dropped && comm_max_one(model->context, model->inactive != NULL) > 0)
        status = drop_inactive(model, axis, values, dropped);
    if (status != MRCM_OK || !trim(model, axis, values)) {
        memory_release(values);
        values = NULL;
    }
    TRY(status);
    memory_release(model->transmissibility[axis]);
    model->transmissibility[axis] = values;
    model->revision++;
    return MRCM_OK;
}

int model_adopt_transmissibility(Model *model, int axis, double *values) {
    return adopt(model, axis, values, NULL);
}

int model_adopt_given_transmissibility(Model *model, int axis, double *values, Report *notes) {
    double dropped = 0;
    TRY(adopt(model, axis, values, &dropped));
    if (dropped > 0 && notes)
        report_note(notes, "%.0f of the values of %s lie at an inactive cell, and were dropped", dropped,
                    TRANSMISSIBILITY_NAMES[axis]);
    return agree(model->context);
}

static int check_axis(Context *context, int axis) {
    return axis >= 0 && axis < 3 ? MRCM_OK : REFUSE(context, "there is no axis number %d", axis);
}

int mrcm_model_set_transmissibility(mrcm_model *model, int axis, const double *values) {
    TRY(check_axis(context_enter(model->context), axis));
    const int64_t cells = box_size(model->block);
    if (!values && cells > 0)
        context_record(model->context, MRCM_ERROR_INPUT, "the array for %s is NULL", TRANSMISSIBILITY_NAMES[axis]);
    double *copy = memory_take(model->context, cells, sizeof *copy);
    if (copy && values)
        memcpy(copy, values, cells * sizeof *copy);
    return model_adopt_given_transmissibility(model, axis, copy, model->origin);
}

int mrcm_model_get_transmissibility(const mrcm_model *model, int axis, double *values) {
    TRY(check_axis(context_enter(model->context), axis));
    return model_face_transmissibilities(model, axis, values);
}
