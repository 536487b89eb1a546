#include "io/formats/volume/volume.h"

#include "io/field/values.h"
#include "io/file/byte_stream.h"

#include <math.h>
#include <string.h>

enum { ROLES = AXIS_TIME + 1, RUN = 1 << 16 };
/* The most that deflate can pack into a byte, and the cosine between axes that still counts as a right angle. */
static const double BEST_COMPRESSION = 1032, MOST_SHEAR = 1e-3;

/* Cell (i, j, k) is value number first + i step[0] + j step[1] + k step[2]. */
typedef struct {
    int size[ROLES];
    int64_t step[ROLES], first, total;
} Strides;

int volume_attach(TextFile *header, Volume *volume) {
    snprintf(volume->path, sizeof volume->path, "%s", header->path);
    volume->offset = text_offset(header);
    volume->line = header->line;
    if (volume->offset < 0 && volume->encoding != ENCODED_TEXT)
        return REFUSE(header->context, "%s: it was saved as UTF-16, which spoils its binary values", header->path);
    return MRCM_OK;
}

static int find_strides(const Request *request, const Volume *volume, Strides *strides, Field *field) {
    int channel = 0, time = 0;
    *strides = (Strides){{1, 1, 1, 1, 1}, {1, 1, 1, 1, 1}, .total = 1};
    for (int a = 0; a < volume->axes; a++) {
        if ((double)strides->total * volume->size[a] > 0x1p52)
            return REFUSE(request->context, "%s: its header names more than 2^52 values", request->path);
        strides->size[volume->role[a]] = volume->size[a];
        strides->step[volume->role[a]] = strides->total;
        strides->total *= volume->size[a];
    }
    TRY(field_choose(request, CHOOSE_CHANNEL, strides->size[AXIS_CHANNEL], field, &channel));
    TRY(field_choose(request, CHOOSE_TIME, strides->size[AXIS_TIME], field, &time));
    strides->first = channel * strides->step[AXIS_CHANNEL] + time * strides->step[AXIS_TIME];
    return MRCM_OK;
}

/* A line end may follow raw values. */
static int locate_values(const Request *request, const Volume *volume, int64_t total, int64_t *offset) {
    const int64_t needed = total * (volume->encoding == ENCODED_TEXT ? 1 : volume->element.bytes);
    int64_t size = 0;
    TRY(context_blame(request->context, file_check(request->context, volume->path, &size), request->path));
    *offset = volume->offset == AT_THE_END ? MAX(size - needed, 0) : volume->offset;
    const int64_t held = MAX(size - *offset, 0);
    if (volume->encoding == ENCODED_RAW && (held < needed || held > needed + MIN(2, total - 1)))
        return REFUSE(request->context, "%s: its sizes and type take %lld bytes, but %s has %lld for them",
                      request->path, (long long)needed, volume->path, (long long)held);
    if (volume->encoding == ENCODED_TEXT ? needed > size
                                         : (double)(needed + volume->skipped) > BEST_COMPRESSION * (double)held)
        return REFUSE(request->context, "%s: %s has %lld bytes, far too few for %lld values", request->path,
                      volume->path, (long long)size, (long long)total);
    return MRCM_OK;
}

static int read_rows(ByteStream *stream, const Volume *volume, const Strides *strides, void *buffer, Field *field) {
    const Box block = field->block;
    const int64_t *step = strides->step;
    const int bytes = volume->element.bytes, run = (int)MAX(RUN / step[0], 1);
    FOR_ROWS (at, block)
        for (int i = 0; i < box_width(block, 0); i += run) {
            const int count = MIN(run, box_width(block, 0) - i);
            const int64_t first = strides->first + (at[0] + i) * step[0] + at[1] * step[1] + at[2] * step[2];
            TRY(byte_stream_read(stream, volume->skipped + first * bytes, buffer, ((count - 1) * step[0] + 1) * bytes));
            elements_decode(volume->element, buffer, count, step[0], field->values[0] + box_index(block, at) + i, 1);
        }
    const bool has_last_cell = !box_is_empty(block) && memcmp(block.hi, field->grid, sizeof block.hi) == 0;
    return has_last_cell ? byte_stream_check_end(stream, volume->skipped + strides->total * bytes) : MRCM_OK;
}

static int read_binary(Context *context, const Volume *volume, const Strides *strides, int64_t offset, Field *field) {
    double *buffer = NULL;
    ByteStream stream;
    ALLOCATE(context, buffer, RUN);
    int status = byte_stream_open(context, volume->path, offset, volume->encoding == ENCODED_ZLIB, &stream);
    if (status == MRCM_OK)
        status = read_rows(&stream, volume, strides, buffer, field);
    byte_stream_close(&stream);
    memory_release(buffer);
    return status;
}

static bool is_chosen(const Strides *strides, int64_t index) {
    for (int role = AXIS_CHANNEL; role < ROLES; role++)
        if ((index / strides->step[role] - strides->first / strides->step[role]) % strides->size[role] != 0)
            return false;
    return true;
}

static int parse_values(TextFile *text, int64_t line, const Strides *strides, Field *field) {
    Filler filler = {box_of(field->grid), field->block, field->values[0]};
    TRY(text_return_to(text, line));
    Values values = {text, values_line_has_decimal_commas(text)};
    for (int64_t index = 0, repeat = 0;; index++) {
        double value = 0;
        TRY(values_next(&values, &repeat, &value));
        if (repeat != (index < strides->total))
            return REFUSE_AT(text, text->line, "its header names %lld values, but it has %s", (long long)strides->total,
                             repeat > 1 ? "a repeat count"
                             : repeat   ? "more"
                                        : "fewer");
        if (repeat == 0)
            return MRCM_OK;
        if (is_chosen(strides, index))
            filler_put(&filler, value);
    }
}

static int read_text(Context *context, const Volume *volume, const Strides *strides, Field *field) {
    TextFile text;
    int status = text_open(context, volume->path, &text);
    if (status == MRCM_OK)
        status = parse_values(&text, volume->line, strides, field);
    text_close(&text);
    return status;
}

int volume_read(const Request *request, const Volume *volume, Field *field) {
    Strides strides;
    int64_t offset = 0;
    TRY(find_strides(request, volume, &strides, field));
    TRY(locate_values(request, volume, strides.total, &offset));
    TRY(field_shape(request, strides.size, field));
    field->is_image = volume->element.kind != 'f';
    return volume->encoding == ENCODED_TEXT ? read_text(request->context, volume, &strides, field)
                                            : read_binary(request->context, volume, &strides, offset, field);
}

int volume_take_directions(const Request *request, int dimensions, double step[3][3], Field *field) {
    bool is_turned = false;
    for (int axis = 0; axis < dimensions; axis++) {
        field->cell[axis] = sqrt(dot3(step[axis], step[axis]));
        if (!(field->cell[axis] > 0 && isfinite(field->cell[axis])))
            return REFUSE(request->context, "%s: its spacing along %c is %g", request->path, "xyz"[axis],
                          field -> cell[axis]);
        is_turned |= step[axis][axis] < (1 - 1e-9) * field->cell[axis];
        for (int other = 0; other < axis && !request->cell_given; other++)
            if (fabs(dot3(step[axis], step[other])) > MOST_SHEAR * field->cell[axis] * field->cell[other])
                return REFUSE(request->context,
                              "%s: its voxels are sheared: resample it, or give --cell to take them as boxes",
                              request->path);
    }
    if (is_turned)
        report_note(request->notes,
                    "%s: its header turns or mirrors it in space; x, y and z are its axes as they are stored",
                    request->path);
    return MRCM_OK;
}
