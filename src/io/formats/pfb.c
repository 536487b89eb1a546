#include "io/formats/pfb.h"

#include <math.h>
#include <string.h>

enum { FILE_HEADER = 64, SUBGRID_HEADER = 36 };
/* Of more than these, a rank reads its own few without waiting for the other ranks. */
enum { FEW_SUBGRIDS = 64 };
static const Element REAL = {'f', 8, true, 0}, WHOLE = {'i', 4, true, 0};

/* A weight for each cell that is a product over the axes, so that a box's sum is quick to find.
 * Subgrids that overlap or leave gaps all but surely miss the grid's sum. */
static uint64_t fingerprint(Box box) {
    uint64_t product = 1;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t ends[2] = {box.lo[axis], box.hi[axis]};
        for (int e = 0; e < 2; e++) {
            ends[e] = (ends[e] + 1 + ((uint64_t)axis << 32)) * 0x9e3779b97f4a7c15U;
            ends[e] = (ends[e] ^ ends[e] >> 31) * 0xbf58476d1ce4e5b9U >> 7;
        }
        product *= ends[1] - ends[0];
    }
    return product;
}

static int read_subgrid(File *file, int64_t offset, int number, bool alone, Field *field, Box *box) {
    unsigned char bytes[SUBGRID_HEADER];
    double place[6];
    TRY(file_read(file, offset, bytes, sizeof bytes));
    elements_decode(WHOLE, bytes, 6, 1, place, 1);
    for (int axis = 0; axis < 3; axis++) {
        if (place[axis] < 0 || place[3 + axis] < 0 || place[axis] + place[3 + axis] > field->grid[axis])
            return REFUSE(file->context,
                          "%s: subgrid %d, of %.0fx%.0fx%.0f cells from %.0f,%.0f,%.0f, reaches outside the grid",
                          file->name, number, place[3], place[4], place[5], place[0] + 1, place[1] + 1, place[2] + 1);
        box->lo[axis] = (int)place[axis];
        box->hi[axis] = (int)(place[axis] + place[3 + axis]);
    }
    return array_read(file, stored_array(offset + SUBGRID_HEADER, REAL, *box), alone, field->block, field->values[0]);
}

int pfb_read(const Request *request, File *file, Field *field) {
    unsigned char bytes[FILE_HEADER];
    double n[3], subgrids = 0;
    TRY(file_read(file, 0, bytes, sizeof bytes));
    elements_decode(REAL, bytes, 3, 1, field->origin, 1);
    elements_decode(WHOLE, bytes + 24, 3, 1, n, 1);
    elements_decode(REAL, bytes + 36, 3, 1, field->cell, 1);
    elements_decode(WHOLE, bytes + 60, 1, 1, &subgrids, 1);
    const double needed = FILE_HEADER + SUBGRID_HEADER * subgrids + 8 * n[0] * n[1] * n[2];
    if (subgrids < 1 || needed != (double)file->size)
        return REFUSE(
            file->context,
            "%s: it has %lld bytes, but the %.0fx%.0fx%.0f cells in %.0f subgrids that its header names take %.0f",
            file->name, (long long)file->size, n[0], n[1], n[2], subgrids, needed);
    for (int axis = 0; axis < 3; axis++)
        if (!(field->cell[axis] > 0 && isfinite(field->cell[axis] + field->origin[axis])))
            return REFUSE(file->context, "%s: its header has a spacing of %g from an origin of %g", file->name,
                          field->cell[axis], field->origin[axis]);
    TRY(field_shape(request, (int[]){(int)n[0], (int)n[1], (int)n[2]}, field));
    field->y_rises = "north";
    field->z_rises = "up";
    int64_t offset = FILE_HEADER;
    uint64_t covered = 0;
    for (int s = 1; s <= subgrids; s++) {
        Box box = {0};
        TRY(read_subgrid(file, offset, s, subgrids > FEW_SUBGRIDS, field, &box));
        offset += SUBGRID_HEADER + 8 * box_size(box);
        covered += fingerprint(box);
        if (s == INT32_MAX)
            break;
    }
    if (offset != file->size || covered != fingerprint(box_of(field->grid)))
        return REFUSE(file->context, "%s: its subgrids overlap or leave gaps", file->name);
    return MRCM_OK;
}

static void put_big_endian(uint64_t bits, int count, unsigned char *bytes) {
    for (int b = count - 1; b >= 0; b--, bits >>= 8)
        bytes[b] = (unsigned char)bits;
}

int pfb_write(const Model *model, int components, const Held *held, Document *document) {
    unsigned char header[FILE_HEADER + SUBGRID_HEADER] = {0};
    (void)components;
    for (size_t axis = 0; axis < 3; axis++) {
        uint64_t bits[2];
        memcpy(bits, (double[]){model->geometry.origin[axis], model->geometry.cell[axis]}, sizeof bits);
        put_big_endian(bits[0], 8, header + 8 * axis);
        put_big_endian(model->grid.hi[axis], 4, header + 24 + 4 * axis);
        put_big_endian(bits[1], 8, header + 36 + 8 * axis);
        put_big_endian(model->grid.hi[axis], 4, header + FILE_HEADER + 12 + 4 * axis);
    }
    put_big_endian(1, 4, header + 60);
    document_add_bytes(document, header, sizeof header);
    document_add_array(document, REAL, model->grid, model->block, rows_of(held));
    return MRCM_OK;
}
