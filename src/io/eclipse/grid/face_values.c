#include "io/eclipse/grid/face_values.h"

#include "io/eclipse/edits.h"
#include "io/eclipse/grid/multipliers.h"
#include "io/eclipse/grid/pinch.h"

#include <math.h>

static bool is_of_faces(const Edit *edit) {
    return edit->target != PORV;
}

bool face_values_are_edited(const Deck *deck) {
    for (int64_t e = 0; e < deck->edits.count; e++)
        if (is_of_faces(&deck->edits.item[e]))
            return true;
    return false;
}

/* This rank's cells that have a next one along the axis. */
static Box cells_with_next(const Deck *deck, int axis) {
    Box cells = deck->block;
    cells.hi[axis] = MIN(cells.hi[axis], deck->grid.hi[axis] - 1);
    return cells;
}

static bool is_connected(const Assembly *grid, int axis, int64_t cell) {
    return is_active(grid, cell) && is_active(grid, cell + box_stride(grid->deck->kept, axis)) &&
           !(grid->apart[axis] && grid->apart[axis][cell]);
}

static int fill_new(const Assembly *grid, double value, double **values) {
    const int64_t cells = box_size(grid->deck->kept);
    ALLOCATE(grid->context, *values, cells);
    for (int64_t c = 0; c < cells; c++)
        (*values)[c] = value;
    return MRCM_OK;
}

/* A rank also edits the faces that come into its block, for the halves that are its own. */
static Box faces_of_kept(const Deck *deck, int axis) {
    Box cells = deck->kept;
    cells.hi[axis]--;
    return cells;
}

static int compute_faces(Assembly *grid, int axis) {
    const Box cells = faces_of_kept(grid->deck, axis);
    double *const *shape = grid->geometry.shape + 2 * (size_t)axis;
    TRY(fill_new(grid, 0, &grid->deck->array[TRANX + axis]));
    double *values = grid->deck->array[TRANX + axis];
    FOR_BOX (at, cells) {
        const int64_t c = kept_index(grid, at), next = c + box_stride(grid->deck->kept, axis);
        if (is_connected(grid, axis, c))
            values[c] = join_shapes(grid, axis, (int64_t[]){c, next}, (double[]){shape[1][c], shape[0][next]});
    }
    return MRCM_OK;
}

/* `factor` is what the face's shapes have been multiplied by so far, and NaN once its value is set outright. */
static int replay(const Deck *deck, const Edit *edit, double *factor) {
    const bool reads_faces = array_is_derived(edit->source) || edit->operation == OPERATION_POLY;
    edit_apply(deck, edit, deck->array[edit->target]);
    if (edit_only_scales(edit)) {
        edit_apply(deck, edit, factor);
        return MRCM_OK;
    }
    if (deck->kx_follows && reads_faces)
        return REFUSE_IN(deck->context, edit->place,
                         "this edit of %s needs the deck's own permeability, so --kx cannot be used",
                         deck_array_name(edit->target));
    const Box cells = box_meet(edit->box, deck->kept);
    FOR_BOX (at, cells)
        if (edit_reaches(deck, edit, at))
            factor[box_index(deck->kept, at)] = NAN;
    return MRCM_OK;
}

static int check_value(const Assembly *grid, int axis, const int at[3], double factor) {
    const double value = *deck_value(grid->deck, TRANX + axis, at);
    if (value >= 0 && isfinite(value) && !(factor < 0) && !isinf(factor))
        return MRCM_OK;
    return REFUSE(grid->context, "%s: %s is %g in cell " CELL_FORMAT ": it must be finite and not negative",
                  grid->deck->request->path, deck_array_name(TRANX + axis), factor < 0 ? copysign(value, -1) : value,
                  CELL_ARGUMENTS(at));
}

static int store_faces(Assembly *grid, int axis, const double *factor) {
    const Box cells = faces_of_kept(grid->deck, axis);
    double *const *shape = grid->geometry.shape + 2 * (size_t)axis;
    TRY(fill_new(grid, NAN, &grid->transmissibility[axis]));
    FOR_BOX (at, cells) {
        const int64_t c = kept_index(grid, at);
        if (!is_connected(grid, axis, c))
            continue;
        TRY(check_value(grid, axis, at, factor[c]));
        if (isnan(factor[c]))
            grid->transmissibility[axis][c] = grid->scale.transmissibility * grid->deck->array[TRANX + axis][c];
        else {
            shape[1][c] *= factor[c];
            shape[0][c + box_stride(grid->deck->kept, axis)] *= factor[c];
        }
    }
    return MRCM_OK;
}

static int edit_with(Assembly *grid, double *factor[3]) {
    const Deck *deck = grid->deck;
    for (int axis = 0; axis < 3; axis++) {
        TRY(compute_faces(grid, axis));
        TRY(fill_new(grid, 1, &factor[axis]));
    }
    for (const Edit *edit = deck->edits.item; edit < deck->edits.item + deck->edits.count; edit++)
        if (is_of_faces(edit))
            TRY(replay(deck, edit, factor[edit->target - TRANX]));
    for (int axis = 0; axis < 3; axis++)
        TRY(store_faces(grid, axis, factor[axis]));
    for (int64_t l = 0; l < grid->links.count; l++)
        if (grid->links.item[l].axis == 2)
            grid->tally[UNEDITED_PINCH_OUTS] += factor[2][kept_index(grid, grid->links.item[l].cell[0])] != 1;
    return MRCM_OK;
}

int face_values_edit(Assembly *grid) {
    double *factor[3] = {NULL, NULL, NULL};
    const int status = face_values_are_edited(grid->deck) ? edit_with(grid, factor) : MRCM_OK;
    for (int axis = 0; axis < 3; axis++)
        memory_release(factor[axis]);
    return status;
}

static int link_pinch_outs(Assembly *grid) {
    const Deck *deck = grid->deck;
    const Box cells = cells_with_next(deck, 2);
    for (int64_t l = 0; l < grid->links.count; l++)
        if (grid->links.item[l].axis == 2)
            *deck_value(deck, TRANZ, grid->links.item[l].cell[0]) = 0;
    FOR_BOX (at, cells) {
        const int64_t c = kept_index(grid, at);
        if (!is_active(grid, c) || is_connected(grid, 2, c) || deck->array[TRANZ][c] == 0)
            continue;
        const Link link = {{{at[0], at[1], at[2]}, {at[0], at[1], next_active_layer(grid, at)}},
                           2,
                           {0, 0},
                           grid->scale.transmissibility * deck->array[TRANZ][c]};
        if (link.cell[1][2] < deck->grid.hi[2])
            APPEND(grid->context, grid->links, link);
    }
    return MRCM_OK;
}

int face_values_take_init(Assembly *grid) {
    const Deck *deck = grid->deck;
    for (int axis = 0; axis < 3; axis++) {
        const Box cells = cells_with_next(deck, axis);
        TRY(check_amounts(deck, TRANX + axis));
        TRY(fill_new(grid, 0, &grid->transmissibility[axis]));
        FOR_BOX (at, cells) {
            const int64_t c = kept_index(grid, at);
            if (is_connected(grid, axis, c))
                grid->transmissibility[axis][c] = grid->scale.transmissibility * deck->array[TRANX + axis][c];
        }
    }
    return link_pinch_outs(grid);
}
