#include "io/formats/raw.h"

#include "io/field/dimensions.h"
#include "io/file/paths.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Integers read as floats, and floats in the wrong byte order, come out as subnormal numbers. */
static int check_guess(const Request *request, Element element, const Field *field) {
    const double least = element.bytes == 4 ? FLT_MIN : DBL_MIN;
    for (int64_t c = 0, cells = element.kind == 'f' ? box_size(field->block) : 0; c < cells; c++)
        if (field->values[0][c] != 0 && fabs(field->values[0][c]) < least)
            return REFUSE(request->context,
                          "%s: its values do not look like little-endian float%d: give their type with --dtype",
                          request->path, 8 * element.bytes);
    report_note(request->notes, "%s: read as little-endian %s%d, from its size; --dtype says otherwise", request->path,
                element.kind == 'f' ? "float" : "uint", 8 * element.bytes);
    return MRCM_OK;
}

/* A header beside the values says their grid, type and spacing. */
static int note_header(const Request *request, bool has_grid) {
    char header[PATH_MAX];
    if (!path_find_sidecar(request->path, "mhd", header) && !path_find_sidecar(request->path, "nhdr", header))
        return has_grid ? MRCM_OK
                        : REFUSE(request->context, "%s: a raw file does not say its grid: give it with --grid",
                                 request->path);
    if (!has_grid)
        return REFUSE(request->context, "%s: a raw file does not say its grid: give its header, %s, or --grid",
                      request->path, header);
    report_note(request->notes, "%s was not read: give it in place of the raw file, for its type and spacing", header);
    return MRCM_OK;
}

int raw_read(const Request *request, File *file, Field *field) {
    const char *slash = strrchr(request->path, '/');
    int grid[3] = {request->grid[0], request->grid[1], request->grid[2]};
    TRY(note_header(request, grid[0] || find_dimensions(slash ? slash : request->path, grid)));
    const double cells = (double)grid[0] * grid[1] * grid[2], each = (double)file->size / cells;
    const Element guess = {each > 2 ? 'f' : 'u', (int)MIN(each, 16), false, 0},
                  element = request->element.kind ? request->element : guess;
    if (!element_is_valid(element) || each != element.bytes) {
        if (!request->element.kind)
            return REFUSE(request->context,
                          "%s: it has %lld bytes, which is not 1, 2, 4 or 8 for each of the %.0f cells of %dx%dx%d",
                          request->path, (long long)file->size, cells, grid[0], grid[1], grid[2]);
        return REFUSE(request->context, "%s: it has %lld bytes, but %dx%dx%d values of that type take %.0f",
                      request->path, (long long)file->size, grid[0], grid[1], grid[2], cells * element.bytes);
    }
    TRY(field_shape(request, grid, field));
    TRY(array_read(file, stored_array(0, element, box_of(grid)), false, field->block, field->values[0]));
    field->is_image = element.kind != 'f';
    return request->element.kind ? MRCM_OK : check_guess(request, element, field);
}

int raw_write(const Model *model, int components, const Held *held, Document *document) {
    (void)components;
    document_add_array(document, FLOAT64, model->grid, model->block, rows_of(held));
    return MRCM_OK;
}
