#include "io/reader/reader.h"

#include "base/comm.h"
#include "base/parse.h"
#include "io/eclipse/deck.h"
#include "io/field/no_data.h"
#include "io/formats/detect.h"
#include "io/reader/assumptions.h"
#include "model/describe.h"
#include "model/lognormal.h"

#include <math.h>
#include <string.h>

/* The main source is loaded first, and then what the options add to it. */
typedef struct {
    const Reader *reader;
    Context *context;
    Report *notes;
    Model *model;
    Source first;          /* the model's own file, if it has one */
    double without_data;   /* the cells that were made inactive for that, on all ranks */
    bool offered[CHOICES]; /* by any of the files */
} Loading;

static const Units *units_of(const Loading *loading) {
    return loading->reader->units ? loading->reader->units : loading->model ? loading->model->units : NO_UNITS;
}

/* Collective: the cells that `missing` marks become inactive for good. It may be NULL on some ranks. */
static int close_cells(Loading *loading, const bool *missing) {
    Model *model = loading->model;
    const int64_t cells = box_size(model->block);
    double count = 0;
    for (int64_t c = 0; c < cells && missing; c++)
        count += missing[c] && !(model->inactive && model->inactive[c]);
    count = comm_sum_one(model->context, count);
    if (count > 0 && !model->inactive)
        model->inactive = memory_take(model->context, cells, sizeof *model->inactive);
    TRY(agree(model->context));
    for (int64_t c = 0; c < cells && missing && model->inactive; c++) {
        model->inactive[c] |= missing[c];
        for (int property = MRCM_KX; property <= MRCM_POROSITY && missing[c]; property++)
            if (model->property[property])
                model->property[property][c] = 0;
    }
    loading->without_data += count;
    model->revision++;
    return MRCM_OK;
}

/* A porosity or a source needs data in every cell that has flow. Elsewhere it may be anything, or NaN. A pressure
 * without data is NaN. */
static int check_coverage(const Model *model, Source *source) {
    const int property = source->request.property;
    double *values = source->field.values[source->field.components > 1 ? property - MRCM_KXY + 3 : 0];
    int at[3];
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++) {
        const bool is_marked = model->inactive && model->inactive[c];
        const bool is_missing = source->field.missing && source->field.missing[c];
        if (is_missing || (is_marked && (!isfinite(values[c]) || no_data_is_customary(values[c]))))
            values[c] = is_pressure_property(property) ? NAN : 0;
        if (!is_missing || is_pressure_property(property) || !model_cell_is_active(model, c))
            continue;
        box_position(model->block, c, at);
        return REFUSE(model->context, "%s: it has no data in cell " CELL_FORMAT ", which is active and needs a %s",
                      source->path, CELL_ARGUMENTS(at), PROPERTY_NAMES[property]);
    }
    return MRCM_OK;
}

/* Collective: brings a field that has been read to the model, and deals with its cells without data. */
static int receive(Loading *loading, Source *source) {
    for (int choice = 0; choice < CHOICES; choice++)
        loading->offered[choice] |= source->field.offered[choice];
    TRY(source_move(source, loading->model->block));
    return source->request.property <= MRCM_KZ ? close_cells(loading, source->field.missing)
                                               : agree_on(loading->context, check_coverage(loading->model, source));
}

static int adopt(Loading *loading, Source *source, int component, int property) {
    double *values = source->field.values[component];
    source->field.values[component] = NULL;
    return source_explain(source, model_adopt(loading->model, property, values));
}

static int load_field(Loading *loading) {
    Source *source = &loading->first;
    const Field *field = &source->field;
    if (loading->reader->property[MRCM_KX])
        return REFUSE(loading->context, "%s: it is the permeability, so --kx cannot be used", source->path);
    TRY(source_read(loading->reader, units_of(loading), source));
    const Units *units = units_of(loading);
    TRY(create_on_block(loading->context, loading->reader->window, field->grid, field->block, &loading->model));
    loading->model->units = units;
    TRY(assume_spacing(loading->reader, source, loading->notes, loading->model));
    TRY(receive(loading, source));
    for (int c = 0; c < field->components; c++)
        TRY(adopt(loading, source, c, component_property(c)));
    return MRCM_OK;
}

/* Collective: --nodata closes the cells where one of a deck's own permeabilities has that value. */
static int close_marked_cells(Loading *loading) {
    const Model *model = loading->model;
    bool *missing = memory_take(model->context, box_size(model->block), sizeof *missing);
    for (int axis = 0; axis < 3 && missing; axis++)
        for (int64_t c = 0, cells = model->property[axis] ? box_size(model->block) : 0; c < cells; c++)
            missing[c] |= no_data_matches(loading->reader->nodata, model->property[axis][c]);
    const int status = close_cells(loading, missing);
    memory_release(missing);
    return status;
}

static int load_deck(Loading *loading) {
    const Reader *reader = loading->reader;
    TRY(deck_load(&loading->first.request, reader->units, reader->cell, reader->property[MRCM_KX] != NULL,
                  &loading->model));
    for (int axis = 1; axis < 3; axis++)
        if (!loading->model->property[axis] && !reader->property[axis])
            report_note(loading->notes, "%s is not given, and defaults to PERMX", deck_array_name(PERMX + axis));
    assume_deck_spacing(reader, loading->notes, loading->model);
    return reader->has_nodata && !reader->property[MRCM_KX] ? close_marked_cells(loading) : MRCM_OK;
}

/* Whether --kx, --ky or --kz names a file, to which --map and --log can apply. */
static bool has_permeability_file(const Reader *reader) {
    for (int axis = 0; axis < 3; axis++)
        if (reader->property[axis] && !parse_number(reader->property[axis], &(double){0}))
            return true;
    return false;
}

static int load_file(Loading *loading, const char *name) {
    const Reader *reader = loading->reader;
    Source *source = &loading->first;
    TRY(source_open(reader, name, MRCM_KX, NULL, loading->notes, source));
    report_text(loading->notes, format_name(source->format), "format");
    if (source->format == ECLIPSE && (reader->map.given || reader->log_base > 0) && !has_permeability_file(reader))
        return REFUSE(loading->context, "%s: --map and --log do not apply to a deck", source->path);
    TRY(source->format == ECLIPSE ? load_deck(loading) : load_field(loading));
    assume_axes(source, loading->notes);
    return MRCM_OK;
}

static int load_lognormal(const Reader *reader, Model *model) {
    double *field = NULL, *values = memory_take(model->context, box_size(model->block), sizeof *values);
    if (values && lognormal_generate(model->context, reader->seed, &field) == MRCM_OK)
        lognormal_project(field, reader->period[0] ? reader->period : model->grid.hi, model->block, values);
    memory_release(field);
    return model_adopt(model, MRCM_KX, values);
}

static int load_built_in(Loading *loading, const char *name, const double *uniform) {
    const Reader *reader = loading->reader;
    Context *context = loading->context;
    if (uniform && !reader->grid[0])
        return REFUSE(context, "a uniform permeability of %s needs a grid: give it with --grid", name);
    if ((reader->map.given || reader->log_base > 0) && !has_permeability_file(reader))
        return REFUSE(context, "--map and --log apply to files, not to '%s'", name);
    const int *grid = reader->grid[0] ? reader->grid : (int[]){LOGNORMAL_CELLS, LOGNORMAL_CELLS, LOGNORMAL_CELLS};
    Box block;
    TRY(agree_on(context, choose_block(context, reader->window, grid, 2, false, &block)));
    TRY(create_on_block(context, reader->window, grid, block, &loading->model));
    TRY(assume_spacing(reader, NULL, loading->notes, loading->model));
    return uniform ? mrcm_model_set_constant(loading->model, MRCM_KX, *uniform)
                   : load_lognormal(reader, loading->model);
}

static void note_unread_components(const Loading *loading, const Source *source) {
    for (int c = 1; c < TENSOR_COMPONENTS; c++)
        if (source->field.unread[c] && !loading->reader->property[component_property(c)] &&
            !loading->model->property[component_property(c)])
            report_note(loading->notes, "%s: --kx takes one array of a deck, so its %s is not used: --%s takes that",
                        source->path, deck_array_name(deck_array_of(component_property(c))),
                        PROPERTY_NAMES[component_property(c)]);
}

static int read_property(Loading *loading, int property, Source *source) {
    const Reader *reader = loading->reader;
    TRY(source_open(reader, reader->property[property], property, loading->model, loading->notes, source));
    TRY(source_read(reader, units_of(loading), source));
    compare_places(source, &loading->first, loading->notes);
    if (property == MRCM_KX)
        note_unread_components(loading, source);
    TRY(receive(loading, source));
    if (source->field.components == 1)
        return adopt(loading, source, 0, property);
    /* As the model's own file would, several arrays for --kx give the other components too. */
    for (int c = 0; c < source->field.components; c++)
        if (property == MRCM_KX || property == component_property(c))
            TRY(adopt(loading, source, c, component_property(c)));
    return MRCM_OK;
}

static int load_property(Loading *loading, int property) {
    Source source = {0};
    double value = 0;
    const int status = parse_number(loading->reader->property[property], &value)
                           ? mrcm_model_set_constant(loading->model, property, value)
                           : read_property(loading, property, &source);
    field_release(&source.field);
    return status;
}

/* A cell without data has no pores either. */
static void clear_porosity(const Loading *loading) {
    const Model *model = loading->model;
    double *porosity = model->property[MRCM_POROSITY];
    for (int64_t c = 0, cells = porosity && loading->without_data > 0 ? box_size(model->block) : 0; c < cells; c++)
        porosity[c] = model->inactive[c] ? 0 : porosity[c];
}

/* An option that has found nothing to act on is most likely a mistake. */
static int check_options_were_used(const Loading *loading) {
    const Reader *reader = loading->reader;
    for (int choice = 0; choice < CHOICES; choice++)
        if (reader->chosen[choice] > 1 && !loading->offered[choice])
            return REFUSE(loading->context, "%s: --%s is %d, but no file holds more than one",
                          mrcm_report_text(loading->notes, "model"), CHOICE_NAMES[choice], reader->chosen[choice]);
    if (reader->has_nodata && loading->without_data == 0 && !reader->window.size[0])
        report_note(loading->notes, "no permeability has the value %g of --nodata", reader->nodata);
    return MRCM_OK;
}

static int load_rock(Loading *loading, const char *source) {
    const Reader *reader = loading->reader;
    double uniform = 0;
    const bool is_number = parse_number(source, &uniform);
    if (reader->map.given && reader->log_base > 0)
        return REFUSE(loading->context, "give --map or --log, not both");
    TRY(is_number || strcmp(source, "lognormal") == 0 ? load_built_in(loading, source, is_number ? &uniform : NULL)
                                                      : load_file(loading, source));
    loading->model->from_labels = reader->map.given;
    loading->model->units = units_of(loading);
    TRY(mrcm_model_set_viscosity(loading->model, reader->viscosity));
    for (int property = MRCM_KX; property < PROPERTIES; property++)
        if (reader->property[property])
            TRY(load_property(loading, property));
    if (reader->property[MRCM_FIXED] && !loading->model->property[MRCM_FIXED] && !reader->window.size[0])
        report_note(loading->notes, "%s: it is NaN throughout, so no cell is fixed", reader->property[MRCM_FIXED]);
    clear_porosity(loading);
    return check_options_were_used(loading);
}

/* The notes say which way k rises. */
static int turn_axes(Loading *loading) {
    loading->model->origin = loading->notes;
    const int status = mrcm_model_turn(loading->model);
    loading->model->origin = NULL;
    return status;
}

static int load(Loading *loading, const char *source) {
    const Reader *reader = loading->reader;
    report_text(loading->notes, source, "model");
    TRY(agree(loading->context));
    TRY(load_rock(loading, source));
    TRY(turn_axes(loading));
    TRY(flow_options_apply(&reader->flow, loading->first.format == ECLIPSE ? &loading->first.request : NULL,
                           reader->window, loading->notes, loading->model));
    if (!reader->window.size[0]) {
        TRY(context_blame(loading->context, model_check_tensor(loading->model), source));
        model_take_census(loading->model, loading->without_data, loading->notes);
        report_number(loading->notes, (double)loading->model->revision, "revision");
    }
    return agree(loading->context);
}

bool reader_reads_windows_quickly(const Reader *reader, const char *source) {
    Format format = reader->format;
    if (parse_number(source, &(double){0}) || strcmp(source, "lognormal") == 0)
        return true;
    if (format == UNKNOWN_FORMAT && format_detect(reader->arena.context, source, &format) != MRCM_OK)
        return false;
    return !format_is_scanned(format);
}

int mrcm_reader_load(mrcm_reader *reader, const char *source, mrcm_model **model) {
    Loading loading = {reader, context_enter(reader->arena.context), .first = {.format = UNKNOWN_FORMAT}};
    const double start = wall_time();
    *model = NULL;
    context_progress(loading.context, "reading", 0, 0);
    TRY(report_create(loading.context, &loading.notes));
    const int status = load(&loading, source);
    field_release(&loading.first.field);
    if (status == MRCM_OK && loading.model) {
        *model = loading.model;
        (*model)->origin = loading.notes;
        (*model)->read_seconds = wall_time() - start;
        return MRCM_OK;
    }
    mrcm_report_destroy(loading.notes);
    mrcm_model_destroy(loading.model);
    return status;
}
