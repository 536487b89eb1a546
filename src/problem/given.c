#include "problem/given.h"

#include "base/comm.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The rock's arrays along one axis, as copies that may be changed. */
typedef struct {
    double *k, *shape[2];
    double scale;
} Halves;

static int make_private(Rock *rock, int axis, Halves *halves) {
    const size_t cells = box_size(rock->box);
    TAKE(&rock->arena, halves->k, cells);
    for (size_t c = 0; c < cells; c++)
        halves->k[c] = rock->k[axis][c];
    rock->k[axis] = halves->k;
    halves->scale = rock->scale[axis];
    for (int high = 0; high < 2; high++) {
        const double *shape = rock->shape[2 * axis + high];
        TAKE(&rock->arena, halves->shape[high], cells);
        for (size_t c = 0; c < cells; c++)
            halves->shape[high][c] = shape ? shape[c] : 1;
        rock->shape[2 * axis + high] = halves->shape[high];
    }
    return MRCM_OK;
}

/* A cell with no permeability gets a stand-in. That is a power of two, so the half's bits do not depend on which
 * face a rank met first. */
static void set_half(const Halves *halves, int64_t cell, int high, double half) {
    if (halves->k[cell] == 0 && half > 0) {
        halves->k[cell] = ldexp(1, ilogb(half) - ilogb(halves->scale));
        halves->shape[0][cell] = halves->shape[1][cell] = 0;
    }
    halves->shape[high][cell] = half > 0 ? half / (halves->k[cell] * halves->scale) : 0;
}

/* `given` lies over the rock's box. */
static int set_faces(const double *given, double viscosity, int axis, Rock *rock) {
    const int64_t step = box_stride(rock->box, axis);
    const Box low_cells = box_meet(rock->box, box_shifted(rock->box, 2 * axis));
    Halves halves;
    TRY(make_private(rock, axis, &halves));
    FOR_ROWS (at, low_cells)
        for (int64_t cell = box_index(rock->box, at), end = cell + box_width(low_cells, 0); cell < end; cell++) {
            if (isnan(given[cell]))
                continue;
            set_half(&halves, cell, 1, 2 * given[cell] / viscosity);
            set_half(&halves, cell + step, 0, 2 * given[cell] / viscosity);
        }
    return MRCM_OK;
}

/* Collective. `values` lies over the model's block. */
static int take_axis(Arena *scratch, const Model *model, const double *values, int axis, Rock *rock) {
    const double *given = NULL;
    TRY(rock_bring(scratch, model, values, rock->box, &given));
    return agree_on(model->context, set_faces(given, model->viscosity, axis, rock));
}

/* Over the model's block: the faces along z with the passages in them, and 1 in the cells that those pass. */
typedef struct {
    double *faces, *passed;
} Passages;

/* A deck's block holds whole columns, so the choice does not depend on the ranks. */
static bool may_be_passage(const Model *model, const Link *link) {
    const int *a = link->cell[0], *b = link->cell[1];
    return model->inactive && link->axis == 2 && a[0] == b[0] && a[1] == b[1] && abs(a[2] - b[2]) > 1 &&
           box_holds(model->block, b);
}

static bool dig(const Model *model, const Link *link, double transmissibility, const Passages *passages) {
    const int64_t step = box_stride(model->block, 2), a = box_index(model->block, link->cell[0]),
                  b = box_index(model->block, link->cell[1]), top = MIN(a, b), bottom = MAX(a, b);
    for (int64_t cell = top + step; cell < bottom; cell += step)
        if (!model->inactive[cell] || passages->passed[cell] > 0)
            return false;
    for (int64_t cell = top; cell < bottom; cell += step) {
        passages->faces[cell] = abs(link->cell[0][2] - link->cell[1][2]) * transmissibility;
        passages->passed[cell] = cell > top;
    }
    return true;
}

static int dig_all(Arena *scratch, const Model *model, const double *transmissibility, bool *is_passage,
                   Passages *passages) {
    const int64_t cells = box_size(model->block);
    TAKE(scratch, passages->faces, cells);
    TAKE(scratch, passages->passed, cells);
    for (int64_t c = 0; c < cells; c++)
        passages->faces[c] = model->transmissibility[2] ? model->transmissibility[2][c] : NAN;
    for (int64_t l = 0; l < model->links; l++)
        is_passage[l] = transmissibility[l] > 0 && may_be_passage(model, &model->link[l]) &&
                        dig(model, &model->link[l], transmissibility[l], passages);
    return MRCM_OK;
}

static int mark_passed_cells(Arena *scratch, const Model *model, const double *passed, Rock *rock) {
    const double *own = NULL;
    rock->is_passed = arena_take(&rock->arena, box_size(rock->own), sizeof *rock->is_passed);
    TRY(agree_on(model->context, rock->is_passed ? MRCM_OK : MRCM_ERROR_MEMORY));
    TRY(rock_bring(scratch, model, passed, rock->own, &own));
    for (int64_t c = 0, cells = box_size(rock->own); c < cells; c++)
        rock->is_passed[c] = own[c] > 0;
    return MRCM_OK;
}

static int take_all(Arena *scratch, const Model *model, const double *transmissibility, bool *is_passage, Rock *rock) {
    const double *given[3] = {model->transmissibility[0], model->transmissibility[1], model->transmissibility[2]};
    bool has_pinch_outs = false;
    for (int64_t l = 0; l < model->links; l++)
        has_pinch_outs |= may_be_passage(model, &model->link[l]);
    if (comm_max_one(model->context, has_pinch_outs) > 0) {
        Passages passages = {0};
        TRY(agree_on(model->context, dig_all(scratch, model, transmissibility, is_passage, &passages)));
        TRY(mark_passed_cells(scratch, model, passages.passed, rock));
        given[2] = passages.faces;
    }
    for (int axis = 0; axis < 3; axis++)
        if (given[axis])
            TRY(take_axis(scratch, model, given[axis], axis, rock));
    return MRCM_OK;
}

int rock_take_given(const Model *model, const double *link_transmissibility, bool *is_passage, Rock *rock) {
    Arena scratch = {.context = model->context};
    const int status = take_all(&scratch, model, link_transmissibility, is_passage, rock);
    arena_release(&scratch);
    return status;
}
