/* A rank's part of a model as bytes, and back. One walk over the model serves both ways. */
#include "model/model.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* What a copy keeps of the reader's report, beside its notes. */
static const char *const ORIGIN_TEXTS[] = {"model",        "format",       "caveat",       "cell_unit",
                                           "cell_from[0]", "cell_from[1]", "cell_from[2]", "axes.order",
                                           "axes.rows",    "axes.y",       "axes.z"};
static const char *const ORIGIN_NUMBERS[] = {
    "revision", "cell[0]", "cell[1]", "cell[2]", "inactive.no_data", "inactive.deck", "inactive.zero_permeability"};

typedef struct {
    Context *context;
    bool unpacking;
    char *bytes; /* NULL while they are only counted */
    size_t at;
} Stream;

/* The checksum covers all that follows it, so bytes that pass are those that mrcm_model_pack wrote. */
typedef struct {
    uint64_t checksum, size, layout;
    char version[16], units[16];
    Box grid, block;
} Preamble;

static const uint64_t LAYOUT = sizeof(Model) | sizeof(Link) << 16 | (uint64_t)sizeof(WellConnection) << 32;

/* FNV-1a, a word at a time. */
static uint64_t checksum_of(const char *bytes, size_t size) {
    uint64_t sum = 0xcbf29ce484222325;
    for (size_t at = sizeof sum; at < size; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, MIN(sizeof word, size - at));
        sum = (sum ^ word) * 0x100000001b3;
        sum ^= sum >> 32;
    }
    return sum;
}

static void pass(Stream *stream, void *data, size_t size) {
    if (stream->unpacking)
        memcpy(data, stream->bytes + stream->at, size);
    else if (stream->bytes)
        memcpy(stream->bytes + stream->at, data, size);
    stream->at += size;
}

#define PASS(stream, value) pass(stream, &(value), sizeof(value))

/* *(void **)pointer is from memory_take, or NULL. The size counts only when packing. */
static int pass_array(Stream *stream, void *pointer, size_t size) {
    char *array = NULL;
    memcpy(&array, pointer, sizeof array);
    bool present = array != NULL;
    PASS(stream, present);
    PASS(stream, size);
    if (stream->unpacking) {
        memory_release(array);
        array = present ? memory_take(stream->context, size, 1) : NULL;
        memcpy(pointer, &array, sizeof array);
    }
    if (array)
        pass(stream, array, size);
    return present && !array ? MRCM_ERROR_MEMORY : MRCM_OK;
}

#define PASS_ARRAY(stream, array, count) TRY(pass_array(stream, &(array), (count) * sizeof *(array)))

static int pass_geometry(Stream *stream, Geometry *geometry) {
    const Box block = geometry->block;
    const int64_t cells = box_size(block);
    PASS(stream, geometry->cell);
    PASS(stream, geometry->origin);
    PASS(stream, geometry->uneven);
    PASS(stream, geometry->corner_point);
    for (int side = 0; side < 6; side++)
        PASS_ARRAY(stream, geometry->shape[side], cells);
    for (int axis = 0; axis < 3; axis++)
        PASS_ARRAY(stream, geometry->size[axis], cells);
    PASS_ARRAY(stream, geometry->net, cells);
    PASS_ARRAY(stream, geometry->net_volume, cells);
    PASS_ARRAY(stream, geometry->pillars, (size_t)6 * (box_width(block, 0) + 1) * (box_width(block, 1) + 1));
    PASS_ARRAY(stream, geometry->depths, (geometry->corner_point ? 8 : 2) * cells);
    return MRCM_OK;
}

static int pass_rock(Stream *stream, Model *model) {
    const int64_t cells = box_size(model->block);
    PASS(stream, model->from_labels);
    PASS(stream, model->viscosity);
    PASS(stream, model->revision);
    PASS(stream, model->faults);
    PASS(stream, model->links);
    PASS_ARRAY(stream, model->link, model->links);
    PASS_ARRAY(stream, model->inactive, cells);
    for (int property = 0; property < PROPERTIES; property++)
        PASS_ARRAY(stream, model->property[property], cells);
    for (int axis = 0; axis < 3; axis++)
        PASS_ARRAY(stream, model->transmissibility[axis], cells);
    return pass_geometry(stream, &model->geometry);
}

static int pass_boundaries(Stream *stream, Model *model) {
    PASS(stream, model->boundary_given);
    PASS(stream, model->has_leaks);
    PASS(stream, model->has_floors);
    PASS(stream, model->leaks);
    PASS_ARRAY(stream, model->leak, model->leaks);
    for (int side = 0; side < 6; side++) {
        Boundary *boundary = &model->boundary[side];
        PASS(stream, boundary->kind);
        PASS(stream, boundary->value);
        PASS_ARRAY(stream, boundary->values, box_size(box_boundary(model->block, model->grid, side)));
    }
    return MRCM_OK;
}

static int pass_wells(Stream *stream, Model *model) {
    int wells = model->wells;
    PASS(stream, wells);
    if (stream->unpacking) {
        ALLOCATE(stream->context, model->well, wells);
        model->wells = wells;
    }
    for (int w = 0; w < wells; w++) {
        Well *well = &model->well[w];
        PASS(stream, well->control);
        PASS(stream, well->value);
        PASS(stream, well->cells);
        PASS(stream, well->connections);
        PASS_ARRAY(stream, well->name, well->name ? strlen(well->name) + 1 : 0);
        PASS_ARRAY(stream, well->connection, well->connections);
    }
    return MRCM_OK;
}

/* Returns whether the report has that text. */
static bool pass_text(Stream *stream, Report *report, const char *key) {
    const char *text = report && !stream->unpacking ? mrcm_report_text(report, key) : NULL;
    size_t size = text ? strlen(text) + 1 : 0;
    PASS(stream, size);
    if (text)
        pass(stream, (char *)text, size);
    else if (size > 0) {
        report_text(report, stream->bytes + stream->at, "%s", key);
        stream->at += size;
    }
    return size > 0;
}

static void pass_number(Stream *stream, Report *report, const char *key) {
    double number = report ? mrcm_report_number(report, key) : NAN;
    PASS(stream, number);
    if (stream->unpacking && !isnan(number))
        report_number(report, number, "%s", key);
}

static void pass_origin(Stream *stream, Report *origin) {
    char key[32];
    int note = 0;
    for (int k = 0; k < LENGTH(ORIGIN_TEXTS); k++)
        pass_text(stream, origin, ORIGIN_TEXTS[k]);
    for (int k = 0; k < LENGTH(ORIGIN_NUMBERS); k++)
        pass_number(stream, origin, ORIGIN_NUMBERS[k]);
    do
        snprintf(key, sizeof key, "notes[%d]", note++);
    while (pass_text(stream, origin, key));
}

static int pass_model(Stream *stream, Model *model) {
    TRY(pass_rock(stream, model));
    TRY(pass_boundaries(stream, model));
    TRY(pass_wells(stream, model));
    pass_origin(stream, model->origin);
    return MRCM_OK;
}

int64_t mrcm_model_pack(const mrcm_model *model, void *bytes, int64_t room) {
    Stream counting = {.at = sizeof(Preamble)}, writing = {.bytes = bytes, .at = sizeof(Preamble)};
    pass_model(&counting, (Model *)model);
    if (!bytes || room < (int64_t)counting.at)
        return (int64_t)counting.at;
    Preamble preamble = {0, counting.at, LAYOUT, MRCM_VERSION, "", model->grid, model->block};
    snprintf(preamble.units, sizeof preamble.units, "%s", model->units->name);
    memcpy(bytes, &preamble, sizeof preamble);
    pass_model(&writing, (Model *)model);
    preamble.checksum = checksum_of(bytes, preamble.size);
    memcpy(bytes, &preamble, sizeof preamble);
    return (int64_t)counting.at;
}

static int read_preamble(Context *context, const char *bytes, int64_t size, Preamble *preamble) {
    if (bytes && size >= (int64_t)sizeof *preamble)
        memcpy(preamble, bytes, sizeof *preamble);
    if (preamble->size == 0 || preamble->size != (uint64_t)size || preamble->checksum != checksum_of(bytes, size))
        return REFUSE(context, "these bytes are not a packed model, or they were cut or changed");
    if (preamble->layout != LAYOUT || strcmp(preamble->version, MRCM_VERSION) != 0)
        return REFUSE(context, "this model was packed by another version of mrcm");
    return MRCM_OK;
}

static int fill_model(const Preamble *preamble, const void *bytes, Model *model) {
    Stream stream = {model->context, true, (char *)bytes, sizeof *preamble};
    TRY(agree_on(model->context, units_find(model->context, preamble->units, &model->units)));
    TRY(report_create(model->context, &model->origin));
    return agree_on(model->context, pass_model(&stream, model));
}

int mrcm_model_unpack(mrcm_context *context, const void *bytes, int64_t size, mrcm_model **model) {
    Preamble preamble = {0};
    *model = NULL;
    TRY(agree_on(context, read_preamble(context_enter(context), bytes, size, &preamble)));
    TRY(model_create_on(context, preamble.grid.hi, preamble.block, model));
    const int status = fill_model(&preamble, bytes, *model);
    if (status != MRCM_OK) {
        mrcm_model_destroy(*model);
        *model = NULL;
    }
    return status;
}
