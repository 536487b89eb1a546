#include "io/file/array.h"

#include "base/parse.h"
#include "io/file/view.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_PIECE = 1 << 11 };
_Static_assert(LONGEST_PIECE *TEXT_WIDTH <= MOST_BYTES_AT_ONCE, "a view must take a piece at once");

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

/* The axes from the fastest in the file to the slowest. The step along one of a single entry means nothing. */
static void order_axes(const StoredArray *array, int order[3]) {
    int64_t step[3];
    for (int axis = 0; axis < 3; axis++)
        step[axis] = box_width(array->box, axis) > 1 ? array->step[axis] : INT64_MAX;
    for (int axis = 0; axis < 3; axis++) {
        int place = 0;
        for (int other = 0; other < 3; other++)
            place += step[other] < step[axis] || (step[other] == step[axis] && other < axis);
        order[place] = axis;
    }
}

/* A run is a line of the region, with any other array's entries that lie between its own. */
static Runs runs_of(const StoredArray *array, Box region, const int order[3]) {
    const int bytes = array->element.bytes;
    if (box_is_empty(region))
        return (Runs){0, 0, {1, 1}};
    return (Runs){byte_of(array, region.lo),
                  ((box_width(region, order[0]) - 1) * array->step[order[0]] + 1) * bytes,
                  {box_width(region, order[1]), box_width(region, order[2])},
                  {array->step[order[1]] * bytes, array->step[order[2]] * bytes}};
}

static void read_line(View *view, const StoredArray *array, int axis, int length, double *values, int64_t value_step) {
    const int64_t step = array->step[axis], piece = MAX(LONGEST_PIECE / step, 1);
    for (int64_t first = 0; first < length; first += piece) {
        const int64_t count = MIN(piece, length - first),
                      entries = first + count < length ? count * step : (count - 1) * step + 1;
        elements_decode(array->element, view_next(view, entries * array->element.bytes), count, step,
                        values + first * value_step, value_step);
    }
}

int array_read(File *file, StoredArray array, bool alone, Box box, double *values) {
    const Box region = box_meet(box, array.box);
    int order[3] = {0, 1, 2}, at[3];
    View view;
    order_axes(&array, order);
    TRY(view_open(file, runs_of(&array, region, order), alone, &view));
    const int fast = order[0], middle = order[1], slow = order[2];
    at[fast] = region.lo[fast];
    for (at[slow] = region.lo[slow]; at[slow] < region.hi[slow] && !box_is_empty(region); at[slow]++)
        for (at[middle] = region.lo[middle]; at[middle] < region.hi[middle]; at[middle]++)
            read_line(&view, &array, fast, box_width(region, fast), values + box_index(box, at), box_stride(box, fast));
    return view_close(&view);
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

static void write_row(View *view, Element element, Box whole, int at[3], int end, Rows rows) {
    const int piece = LONGEST_PIECE / rows.width;
    double values[LONGEST_PIECE];
    for (; at[0] < end; at[0] += piece) {
        const int count = MIN(piece, end - at[0]), total = count * rows.width;
        char *bytes = view_next(view, (int64_t)total * element.bytes);
        rows.make(rows.data, at, count, values);
        if (is_native_double(element))
            memcpy(bytes, values, total * sizeof *values);
        else
            for (int v = 0; v < total; v++)
                encode(element, values[v], v + 1 == total && at[0] + count == whole.hi[0],
                       bytes + (int64_t)v * element.bytes);
    }
}

int array_write(File *file, int64_t offset, Element element, Box whole, Box region, Rows rows) {
    const StoredArray entries = stored_array(offset, (Element){.bytes = element.bytes * rows.width}, whole);
    View view;
    TRY(view_open(file, runs_of(&entries, region, (int[]){0, 1, 2}), false, &view));
    FOR_ROWS (at, region)
        if (file->context->status == MRCM_OK)
            write_row(&view, element, whole, (int[]){at[0], at[1], at[2]}, region.hi[0], rows);
    return view_close(&view);
}
