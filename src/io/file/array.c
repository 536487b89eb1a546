#include "io/file/array.h"

#include "base/parse.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { BUFFER_BYTES = 1 << 19, LONGEST_PIECE = 1 << 11 };

static const bool HOST_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

bool element_is_valid(Element element) {
    const bool sized = element.bytes == 1 || element.bytes == 2 || element.bytes == 4 || element.bytes == 8;
    return sized && (element.kind == 'i' || element.kind == 'u' || (element.kind == 'f' && element.bytes > 1));
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    const double size =
        exponent == 31 ? (fraction ? NAN : INFINITY) : ldexp(exponent ? 1024 + fraction : 2 * fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

static double decode(Element element, const unsigned char *bytes) {
    union {
        uint64_t bits;
        double full;
    } wide = {0};
    for (int b = 0; b < element.bytes; b++)
        wide.bits = wide.bits << 8 | bytes[element.big_endian ? b : element.bytes - 1 - b];
    const union {
        uint32_t bits;
        float single;
    } narrow = {(uint32_t)wide.bits};
    const uint64_t sign = (uint64_t)1 << (8 * element.bytes - 1);
    if (element.kind == 'f')
        return element.bytes == 8 ? wide.full : element.bytes == 4 ? narrow.single : half_precision(wide.bits);
    return element.kind == 'u' ? (double)wide.bits : (double)(int64_t)((wide.bits ^ sign) - sign);
}

static bool is_native_double(Element element) {
    return element.kind == 'f' && element.bytes == 8 && element.big_endian == HOST_IS_BIG_ENDIAN;
}

void elements_decode(Element element, const void *bytes, int64_t count, int64_t step, double *values,
                     int64_t value_step) {
    if (is_native_double(element) && step == 1 && value_step == 1)
        memcpy(values, bytes, count * sizeof *values);
    else
        for (int64_t i = 0; i < count; i++)
            values[i * value_step] = decode(element, (const unsigned char *)bytes + i * step * element.bytes);
}

StoredArray stored_array(int64_t offset, Element element, Box box) {
    return (StoredArray){offset, element, box, {1, box_stride(box, 1), box_stride(box, 2)}};
}

static int64_t byte_of(const StoredArray *array, const int at[3]) {
    int64_t index = 0;
    for (int axis = 0; axis < 3; axis++)
        index += (at[axis] - array->box.lo[axis]) * array->step[axis];
    return array->offset + index * array->element.bytes;
}

/* The last byte, plus one, of the unbroken run of the region's lines that starts at `at`. */
static int64_t end_of_run(const StoredArray *array, Box region, const int order[3], const int at[3]) {
    int last[3] = {at[0], at[1], at[2]};
    for (int level = 0; level < 3; level++) {
        last[order[level]] = region.hi[order[level]] - 1;
        if (box_width(region, order[level]) < box_width(array->box, order[level]))
            break;
    }
    return byte_of(array, last) + array->element.bytes;
}

static int read_lines(const File *file, const StoredArray *array, Box box, double *values, char *buffer) {
    const Box region = box_meet(box, array->box);
    const int fast = array->step[0] <= array->step[2] ? 0 : 2, order[3] = {fast, 1, 2 - fast};
    int64_t held_from = 0, held_to = 0;
    for (int slow = region.lo[2 - fast]; slow < region.hi[2 - fast]; slow++)
        for (int middle = region.lo[1]; middle < region.hi[1]; middle++)
            for (int first = region.lo[fast]; first < region.hi[fast]; first += LONGEST_PIECE) {
                const int at[3] = {fast ? slow : first, middle, fast ? first : slow},
                          count = MIN(LONGEST_PIECE, region.hi[fast] - first);
                const int64_t from = byte_of(array, at),
                              to = from + ((count - 1) * array->step[fast] + 1) * array->element.bytes;
                if (from < held_from || to > held_to) {
                    held_from = from;
                    held_to = MIN(end_of_run(array, region, order, at), from + BUFFER_BYTES);
                    TRY(file_read(file, held_from, buffer, held_to - held_from));
                }
                elements_decode(array->element, buffer + (from - held_from), count, array->step[fast],
                                values + box_index(box, at), box_stride(box, fast));
            }
    return MRCM_OK;
}

int array_read(const File *file, StoredArray array, Box box, double *values) {
    char *buffer = NULL;
    if (box_is_empty(box_meet(box, array.box)))
        return MRCM_OK;
    ALLOCATE(file->context, buffer, BUFFER_BYTES);
    const int status = read_lines(file, &array, box, values, buffer);
    memory_release(buffer);
    return status;
}

static void copy_row(const void *data, const int at[3], int count, double *values) {
    const Held *held = data;
    memcpy(values, held->values + box_index(held->box, at), count * sizeof *values);
}

Rows rows_of(const Held *held) {
    return (Rows){copy_row, held, 1};
}

static void encode(Element element, double value, bool ends_row, char *bytes) {
    if (element.kind == 't') {
        char text[32];
        print_number(text, value);
        snprintf(bytes, TEXT_WIDTH, "%*.*s", TEXT_WIDTH - 1, TEXT_WIDTH - 1, text);
        bytes[TEXT_WIDTH - 1] = (char)(ends_row ? '\n' : element.separator);
        return;
    }
    uint64_t bits = element.kind == 'f' ? 0 : (uint64_t)(int64_t)value;
    if (element.kind == 'f')
        memcpy(&bits, &value, sizeof bits);
    for (int b = 0; b < element.bytes; b++, bits >>= 8)
        bytes[element.big_endian ? element.bytes - 1 - b : b] = (char)bits;
}

static int write_rows(const File *file, int64_t offset, Element element, Box whole, Box region, Rows rows,
                      double *values, char *buffer) {
    const int piece = LONGEST_PIECE / rows.width;
    int64_t held_from = 0, held = 0;
    FOR_ROWS (row, region)
        for (int at[3] = {row[0], row[1], row[2]}; at[0] < region.hi[0]; at[0] += piece) {
            const int count = MIN(piece, region.hi[0] - at[0]), total = count * rows.width;
            const int64_t from = offset + box_index(whole, at) * rows.width * element.bytes,
                          bytes = (int64_t)total * element.bytes;
            if (from != held_from + held || held + bytes > BUFFER_BYTES) {
                TRY(file_write(file, held_from, buffer, held));
                held_from = from;
                held = 0;
            }
            if (context_is_interrupted(file->context))
                return MRCM_INTERRUPTED;
            rows.make(rows.data, at, count, values);
            if (is_native_double(element))
                memcpy(buffer + held, values, bytes);
            else
                for (int v = 0; v < total; v++)
                    encode(element, values[v], v + 1 == total && at[0] + count == whole.hi[0],
                           buffer + held + (int64_t)v * element.bytes);
            held += bytes;
        }
    return file_write(file, held_from, buffer, held);
}

int array_write(const File *file, int64_t offset, Element element, Box whole, Box region, Rows rows) {
    double *values = NULL;
    ALLOCATE(file->context, values, LONGEST_PIECE + BUFFER_BYTES / sizeof *values);
    const int status = write_rows(file, offset, element, whole, region, rows, values, (char *)(values + LONGEST_PIECE));
    memory_release(values);
    return status;
}
