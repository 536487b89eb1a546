#include "io/formats/npy.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_HEADER = 16384, MOST_AXES = 4 };

typedef struct {
    Element element;
    int axes;
    int64_t shape[MOST_AXES], step[MOST_AXES], offset;
    char shape_text[96];
} Header;

/* The text of a key's value in the header's dictionary. */
static const char *value_of(const char *dictionary, const char *key) {
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static int parse_type(const File *file, const char *type, Element *element) {
    char shown[64];
    const size_t length = strcspn(type, "'\"");
    if (length == 3 && strchr("<>|=", type[0]))
        *element = (Element){(char)(type[1] == 'b' ? 'u' : type[1]), type[2] - '0', type[0] == '>', 0};
    if (element_is_valid(*element))
        return MRCM_OK;
    return REFUSE(file->context,
                  "%s: its type is '%s', and only plain floats, integers and booleans of up to 8 bytes are read",
                  file->name, text_show(type, length, shown));
}

static int parse_shape(const File *file, const char *at, bool fortran_order, Header *header) {
    double count = 1;
    if (*at != '(' || !strchr(at, ')'))
        return REFUSE(file->context, "%s: its header has no shape", file->name);
    text_show(at, strchr(at, ')') + 1 - at, header->shape_text);
    for (at += 1 + strspn(at + 1, " "); *at != ')'; at += strspn(at, "L, ")) {
        char *end = NULL;
        const long long length = strtoll(at, &end, 10);
        if (end == at || length < 1 || length > INT32_MAX || header->axes == MOST_AXES)
            return REFUSE(file->context, "%s: its shape, %s, is not that of a grid", file->name, header->shape_text);
        header->shape[header->axes++] = length;
        count *= (double)length;
        at = end;
    }
    const double needed = (double)header->offset + count * header->element.bytes;
    if (needed != (double)file->size)
        return REFUSE(file->context, "%s: the file is too %s: it has %lld bytes, and an array of shape %s needs %.0f",
                      file->name, needed > (double)file->size ? "short" : "long", (long long)file->size,
                      header->shape_text, needed);
    for (int64_t a = 0, step = 1; a < header->axes; a++) {
        const int64_t axis = fortran_order ? a : header->axes - 1 - a;
        header->step[axis] = step;
        step *= header->shape[axis];
    }
    return MRCM_OK;
}

static int read_header(const File *file, Header *header) {
    unsigned char start[12];
    char dictionary[LONGEST_HEADER + 1];
    TRY(file_read(file, 0, start, sizeof start));
    if (memcmp(start, "\x93NUMPY", 6) != 0 || start[6] < 1 || start[6] > 3)
        return REFUSE(file->context, "%s: this is not a .npy file of version 1, 2 or 3", file->name);
    const int prefix = start[6] == 1 ? 10 : 12;
    double length = 0;
    elements_decode((Element){'u', prefix - 8, false, 0}, start + 8, 1, 1, &length, 1);
    if (length > LONGEST_HEADER)
        return REFUSE(file->context, "%s: its header has %.0f bytes, and the limit is %d", file->name, length,
                      LONGEST_HEADER);
    TRY(file_read(file, prefix, dictionary, (size_t)length));
    dictionary[(size_t)length] = '\0';
    *header = (Header){.offset = prefix + (int64_t)length};
    const char *order = value_of(dictionary, "fortran_order");
    TRY(parse_type(file, value_of(dictionary, "descr"), &header->element));
    if (strncmp(order, "True", 4) != 0 && strncmp(order, "False", 5) != 0)
        return REFUSE(file->context, "%s: its header does not give its order", file->name);
    return parse_shape(file, value_of(dictionary, "shape"), *order == 'T', header);
}

/* Matches the axes from `first` on, ignoring those of length one, with the axes of `whole`. */
static bool view_as(const Header *header, int first, Box whole, StoredArray *array) {
    int axis = header->axes;
    *array = stored_array(header->offset, header->element, whole);
    if (header->axes == 1 && header->shape[0] == box_size(whole))
        return true;
    for (int along = 0; along < 3; along++) {
        if (box_width(whole, along) == 1)
            continue;
        while (--axis >= first && header->shape[axis] == 1)
            continue;
        if (axis < first || header->shape[axis] != box_width(whole, along))
            return false;
        array->step[along] = header->step[axis];
    }
    while (--axis >= first)
        if (header->shape[axis] != 1)
            return false;
    return true;
}

int npy_read(const Request *request, File *file, Field *field) {
    Header header;
    StoredArray array;
    int grid[3] = {1, 1, 1};
    TRY(read_header(file, &header));
    const int first = header.axes == MOST_AXES;
    if (header.axes == 0 || (first && header.shape[0] != 3 && header.shape[0] != TENSOR_COMPONENTS))
        return REFUSE(file->context,
                      "%s: its shape is %s, and must be (ny, nx), (nz, ny, nx) or (3, nz, ny, nx), or (6, nz, ny, nx) "
                      "for a tensor",
                      file->name, header.shape_text);
    for (int a = first; a < header.axes; a++)
        grid[header.axes - 1 - a] = (int)header.shape[a];
    TRY(field_shape(request,
                    request->grid[0] && view_as(&header, first, box_of(request->grid), &array) ? request->grid : grid,
                    field));
    view_as(&header, first, box_of(field->grid), &array);
    for (int c = 0; c < (first ? header.shape[0] : 1); c++, array.offset += header.step[0] * header.element.bytes) {
        if (c > 0)
            TRY(field_grow(request, field));
        TRY(array_read(file, array, false, field->block, field->values[c]));
    }
    return MRCM_OK;
}

int npy_read_box(File *file, Box whole, Box box, double *values) {
    Header header;
    StoredArray array;
    TRY(read_header(file, &header));
    if (!view_as(&header, 0, whole, &array))
        return REFUSE(file->context,
                      "%s: its shape is %s, but (%d, %d, %d) is needed; axes of length 1 may be left out", file->name,
                      header.shape_text, box_width(whole, 2), box_width(whole, 1), box_width(whole, 0));
    return array_read(file, array, false, box, values);
}

void npy_add(Document *document, int components, const Held *held, Box whole, Box region) {
    char header[128] = "\x93NUMPY\x01\x00\x76\x00";
    const int length = 10 + snprintf(header + 10, sizeof header - 10,
                                     "{'descr': '<f8', 'fortran_order': False, 'shape': (%s%d, %d, %d), }",
                                     components == 1   ? ""
                                     : components == 3 ? "3, "
                                                       : "6, ",
                                     box_width(whole, 2), box_width(whole, 1), box_width(whole, 0));
    memset(header + length, ' ', sizeof header - length);
    header[sizeof header - 1] = '\n';
    document_add_bytes(document, header, sizeof header);
    for (int c = 0; c < components; c++)
        document_add_array(document, FLOAT64, whole, region, rows_of(&held[c]));
}

int npy_write(const Model *model, int components, const Held *held, Document *document) {
    npy_add(document, components, held, model->grid, model->block);
    return MRCM_OK;
}
