#include "io/field/field.h"

#include "base/parse.h"
#include "decomposition/texture.h"

#include <string.h>

const char *const CHOICE_NAMES[CHOICES] = {"realisation", "channel", "time"};

int choose_block(Context *context, Window window, const int grid[3], int arrays, bool columns, Box *block) {
    TRY(model_check_grid(context, grid, window.size[0] ? 0 : arrays));
    if (columns)
        window.size[2] = grid[2];
    *block = window.size[0] ? texture_window(box_of(grid), window.index, window.size)
                            : (columns ? box_share_columns : box_share)(box_of(grid), context->ranks, context->rank);
    return MRCM_OK;
}

int create_on_block(Context *context, Window window, const int grid[3], Box block, Model **model) {
    return window.size[0] ? model_create_window(context, grid, block, model)
                          : model_create_on(context, grid, block, model);
}

int field_shape(const Request *request, const int grid[3], Field *field) {
    const int *given = request->grid;
    if (given[0] && memcmp(given, grid, sizeof request->grid) != 0)
        return REFUSE(request->context, "%s: its grid is %dx%dx%d, but the model's is %dx%dx%d", request->path, grid[0],
                      grid[1], grid[2], given[0], given[1], given[2]);
    TRY(context_blame(request->context, choose_block(request->context, request->window, grid, 3, false, &field->block),
                      request->path));
    if (request->part)
        field->block = box_meet(*request->part, box_of(grid));
    memcpy(field->grid, grid, sizeof field->grid);
    return field_grow(request, field);
}

int field_grow(const Request *request, Field *field) {
    ALLOCATE(request->context, field->values[field->components], box_size(field->block));
    field->components++;
    return MRCM_OK;
}

void field_release(Field *field) {
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        memory_release(field->values[c]);
    memory_release(field->missing);
    *field = (Field){0};
}

int field_track_missing(const Request *request, Field *field) {
    if (!field->missing)
        ALLOCATE(request->context, field->missing, box_size(field->block));
    return MRCM_OK;
}

int field_choose(const Request *request, Choice choice, int64_t count, Field *field, int *index) {
    const char *name = CHOICE_NAMES[choice];
    const int chosen = request->chosen[choice];
    *index = 0;
    if (count <= 1)
        return MRCM_OK;
    if (chosen < 1 || chosen > count)
        return REFUSE(request->context, "%s: it holds %lld %ss: choose one with --%s, from 1 to %lld", request->path,
                      (long long)count, name, name, (long long)count);
    report_note(request->notes, "%s: %s %d of %lld was read", request->path, name, chosen, (long long)count);
    field->offered[choice] = true;
    *index = chosen - 1;
    return MRCM_OK;
}

void field_mirror_block(Field *field, int axis) {
    const int first = field->grid[axis] - field->block.hi[axis];
    field->block.hi[axis] = field->grid[axis] - field->block.lo[axis];
    field->block.lo[axis] = first;
}

static void swap_cells(Field *field, int64_t a, int64_t b) {
    for (int c = 0; c < field->components; c++) {
        const double value = field->values[c][a];
        field->values[c][a] = field->values[c][b];
        field->values[c][b] = value;
    }
    if (field->missing && field->missing[a] != field->missing[b]) {
        field->missing[a] = !field->missing[a];
        field->missing[b] = !field->missing[b];
    }
}

void field_reverse(Field *field, int axis) {
    const Box block = field->block;
    Box half = block;
    half.hi[axis] = block.lo[axis] + box_width(block, axis) / 2;
    FOR_BOX (at, half) {
        const int64_t cell = box_index(block, at), apart = block.lo[axis] + block.hi[axis] - 1 - 2 * (int64_t)at[axis];
        swap_cells(field, cell, cell + apart * box_stride(block, axis));
    }
    field_mirror_block(field, axis);
    field->rows_reversed |= axis == 1;
}

void filler_find_run(Filler *filler) {
    const Box box = filler->box, wanted = box_meet(box, filler->kept);
    int at[3];
    filler->next = NULL;
    filler->run_end = INT64_MAX;
    if (box_is_empty(wanted) || filler->count >= box_size(box))
        return;
    box_position(box, filler->count, at);
    if (box_holds(wanted, at))
        filler->next = filler->values + box_index(filler->kept, at);
    filler->run_end = filler->count - at[0] +
                      (filler->next           ? wanted.hi[0]
                       : at[0] < wanted.lo[0] ? wanted.lo[0]
                                              : box.hi[0]);
}

void filler_put_many(Filler *filler, int64_t repeat, const double *value) {
    for (const int64_t end = MIN(filler->count + repeat, INT64_MAX / 2); filler->count < end;) {
        if (filler->count >= filler->run_end)
            filler_find_run(filler);
        const int64_t run = MIN(end, filler->run_end) - filler->count;
        for (int64_t i = 0; i < run && filler->next && value; i++)
            filler->next[i] = *value;
        if (filler->next)
            filler->next += run;
        filler->count += run;
    }
}

bool parse_repeated(const char *token, const char *end, int64_t *repeat, double *value, bool *defaulted) {
    const char *after = scan_number(token, end, value);
    *repeat = 1;
    *defaulted = false;
    if (after == end)
        return true;
    if (after && (*after != '*' || (size_t)(after - token) != strspn(token, "0123456789") || *value < 1 ||
                  *value > (double)LARGEST_REPEAT))
        return false;
    if (!after && (token == end || *token != '*'))
        return false;
    *repeat = after ? (int64_t)*value : 1;
    after = (after ? after : token) + 1;
    *defaulted = after == end;
    return *defaulted || scan_number(after, end, value) == end;
}
