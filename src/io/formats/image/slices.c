#include "io/formats/image/slices.h"

#include "io/file/paths.h"
#include "io/formats/image/image.h"
#include "io/formats/image/slice_names.h"

#include <math.h>
#include <string.h>

/* Reads the part of one image that `part` covers. */
static int read_slice(const Request *folder, const char *name, Box part, Report *notes, Field *slice) {
    char path[PATH_MAX];
    Request request = *folder;
    const size_t length = strlen(folder->path);
    snprintf(path, sizeof path, "%s%s%s", folder->path, folder->path[length - 1] == '/' ? "" : "/", name);
    request.path = path;
    request.notes = notes;
    request.part = &part;
    memset(request.grid, 0, sizeof request.grid);
    TRY(strcasecmp(path_ending(name), "png") == 0 ? image_read_png(&request, slice) : image_read_tiff(&request, slice));
    if (slice->grid[2] > 1)
        return REFUSE(folder->context, "%s: it has %d pages, and a slice in a directory must have one", path,
                      slice->grid[2]);
    return MRCM_OK;
}

static bool same_numbers(const double *a, const double *b, int count) {
    for (int n = 0; n < count; n++)
        if (a[n] != b[n] && !(isnan(a[n]) && isnan(b[n])))
            return false;
    return true;
}

/* What tells a slice from the first, or NULL. */
static const char *difference(const Field *slice, const Field *stack) {
    if (slice->grid[0] != stack->grid[0] || slice->grid[1] != stack->grid[1])
        return "number of pixels";
    if (slice->bits != stack->bits)
        return "number of bits a sample";
    if (!same_numbers(slice->cell, stack->cell, 2) || slice->rows_reversed != stack->rows_reversed)
        return "spacing";
    if (slice->marks != stack->marks || !same_numbers(slice->mark, stack->mark, slice->marks))
        return "value for no data";
    return slice->slope != stack->slope || slice->intercept != stack->intercept ? "calibration" : NULL;
}

static int add_layer(const Request *request, const SliceNames *slices, int layer, Field *slice, Field *stack) {
    Box part = stack->block;
    part.lo[2] = 0;
    part.hi[2] = 1;
    TRY(read_slice(request, slices->name[layer], part, NULL, slice));
    if (difference(slice, stack))
        return REFUSE(request->context, "%s: '%s' and '%s' differ in their %s", request->path, slices->name[0],
                      slices->name[layer], difference(slice, stack));
    const int64_t cells = box_size(part), first = (layer - stack->block.lo[2]) * cells;
    memcpy(stack->values[0] + first, slice->values[0], cells * sizeof(double));
    if (slice->missing) {
        TRY(field_track_missing(request, stack));
        memcpy(stack->missing + first, slice->missing, cells * sizeof(bool));
    }
    return MRCM_OK;
}

/* The first slice says all but the values. */
static int shape_stack(const Request *request, const SliceNames *slices, Field *slice, Field *stack) {
    TRY(read_slice(request, slices->name[0], (Box){0}, request->notes, slice));
    *stack = *slice;
    stack->components = 0;
    stack->values[0] = NULL;
    stack->missing = NULL;
    return field_shape(request, (int[]){slice->grid[0], slice->grid[1], slices->count}, stack);
}

static int read_stack(const Request *request, SliceNames *slices, Field *slice, Field *stack) {
    TRY(slice_names_list(request, slices));
    TRY(shape_stack(request, slices, slice, stack));
    for (int layer = stack->block.lo[2]; layer < stack->block.hi[2] && !box_is_empty(stack->block); layer++) {
        field_release(slice);
        TRY(add_layer(request, slices, layer, slice, stack));
    }
    report_note(request->notes, "%s: %d slices were stacked, from '%s' at k = 1 to '%s'", request->path, slices->count,
                slices->name[0], slices->name[slices->count - 1]);
    return MRCM_OK;
}

int slices_read(const Request *request, Field *field) {
    SliceNames slices = {{request->context}};
    Field slice = {0};
    const int status = read_stack(request, &slices, &slice, field);
    field_release(&slice);
    slice_names_release(&slices);
    return status;
}
