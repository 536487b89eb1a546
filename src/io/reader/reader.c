/* Loading a model: the main source first, and then what the options add to it. */
#include "io/reader/reader.h"

#include "base/parse.h"
#include "io/eclipse/deck.h"
#include "model/lognormal.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* A file, which may be given as FILE#VARIABLE. */
typedef struct {
    char path[PATH_MAX];
    Format format;
    Request request;
} Source;

static int open_source(const Reader *reader, const char *name, Format format, const int grid[3], Report *notes,
                       Source *source) {
    Context *context = reader->arena.context;
    const char *mark = access(name, F_OK) == 0 ? NULL : strrchr(name, '#');
    snprintf(source->path, sizeof source->path, "%.*s", (int)(mark ? (size_t)(mark - name) : strlen(name)), name);
    source->request =
        (Request){context, source->path,  {grid[0], grid[1], grid[2]}, mark ? mark + 1 : NULL, reader->element,
                  notes,   reader->window};
    source->format = format;
    return agree_on(context,
                    format == UNKNOWN_FORMAT ? format_detect(context, source->path, &source->format) : MRCM_OK);
}

static int map_labels(const Reader *reader, const char *path, Box block, double *values) {
    int last = 0, at[3];
    for (int64_t c = 0, cells = box_size(block); c < cells; c++) {
        if (values[c] != reader->label[last][0])
            for (last = 0; last < reader->labels && values[c] != reader->label[last][0];)
                last++;
        if (last == reader->labels) {
            box_position(block, c, at);
            return REFUSE(reader->arena.context,
                          "%s: cell " CELL_FORMAT " has the label %.9g, which --map does not list", path,
                          CELL_ARGUMENTS(at), values[c]);
        }
        values[c] = reader->label[last][1];
    }
    return MRCM_OK;
}

/* Labels and logarithms become permeabilities. */
static int transform(const Reader *reader, const Request *request, Field *field) {
    for (int c = 0; c < field->components; c++) {
        if (reader->labels > 0)
            TRY(map_labels(reader, request->path, field->block, field->values[c]));
        for (int64_t i = 0, cells = reader->log_base > 0 ? box_size(field->block) : 0; i < cells; i++)
            field->values[c][i] = reader->log_base == 10 ? pow(10, field->values[c][i]) : exp(field->values[c][i]);
    }
    if (field->is_image && reader->labels == 0 && reader->log_base == 0)
        report_note(
            request->notes,
            "%s: its grey levels were taken as permeabilities; if they are labels, give --map, such as 0=1,255=0",
            request->path);
    return MRCM_OK;
}

static int adopt_component(const Request *request, Field *field, int component, int property, Model *model) {
    Context *context = model->context;
    double *values = field->values[component];
    field->values[component] = NULL;
    if (comm_max_one(context, !box_equal(field->block, model->block)) > 0) {
        double *moved = memory_take(context, box_size(model->block), sizeof *moved);
        comm_move(context, values, field->block, field->block, moved, model->block);
        memory_release(values);
        values = moved;
    }
    const int status = context_blame(context, model_adopt(model, property, values), request->path);
    if (status == MRCM_ERROR_INPUT && property <= MRCM_KZ && strstr(context->message, " is -"))
        strncat(context->message, "; if the values are logarithms, give --log e or --log 10",
                MESSAGE_SIZE - 1 - strlen(context->message));
    return status;
}

static int model_from_field(const Reader *reader, const Source *source, Field *field, Model **model) {
    Context *context = reader->arena.context;
    TRY(format_read(source->format, &source->request, field));
    TRY(agree_on(context, transform(reader, &source->request, field)));
    TRY(create_on_block(context, reader->window, field->grid, field->block, model));
    if (field->cell[0] > 0)
        TRY(mrcm_model_set_cell_size(*model, field->cell));
    if (reader->cell[0] > 0)
        TRY(mrcm_model_set_cell_size(*model, reader->cell));
    memcpy((*model)->geometry.origin, field->origin, sizeof field->origin);
    for (int c = 0; c < field->components; c++)
        TRY(adopt_component(&source->request, field, c, c, *model));
    return MRCM_OK;
}

static int load_file(const Reader *reader, const char *name, Report *notes, Source *source, Model **model) {
    Field field = {0};
    TRY(open_source(reader, name, reader->format, reader->grid, notes, source));
    if (!source->request.variable)
        source->request.variable = reader->variable;
    report_text(notes, format_name(source->format), "format");
    if (source->request.variable && source->format != GSLIB)
        return REFUSE(reader->arena.context, "%s: only GSLIB and SGeMS files have variables to choose from",
                      source->path);
    if (source->format != ECLIPSE && reader->property[MRCM_KX])
        return REFUSE(reader->arena.context, "%s: it is the permeability, so --kx cannot be used", source->path);
    if (source->format != ECLIPSE) {
        const int status = model_from_field(reader, source, &field, model);
        field_release(&field);
        return status;
    }
    if (reader->labels > 0 || reader->log_base > 0)
        return REFUSE(reader->arena.context, "%s: --map and --log do not apply to a deck", source->path);
    TRY(deck_load(&source->request, reader->units, reader->cell, reader->property[MRCM_KX] != NULL, model));
    for (int axis = 1; axis < 3; axis++)
        if (!(*model)->property[axis] && !reader->property[axis])
            report_note(notes, "%s is not given, and defaults to PERMX", deck_array_name(PERMX + axis));
    return MRCM_OK;
}

static int load_lognormal(const Reader *reader, Model *model) {
    double *field = NULL, *values = memory_take(model->context, box_size(model->block), sizeof *values);
    if (values && lognormal_generate(model->context, reader->seed, &field) == MRCM_OK)
        lognormal_project(field, reader->period[0] ? reader->period : model->grid.hi, model->block, values);
    memory_release(field);
    return model_adopt(model, MRCM_KX, values);
}

static int load_built_in(const Reader *reader, const char *name, const double *uniform, Model **model) {
    Context *context = reader->arena.context;
    if (uniform && !reader->grid[0])
        return REFUSE(context, "a uniform permeability of %s needs a grid: give it with --grid", name);
    if (reader->labels > 0 || reader->log_base > 0)
        return REFUSE(context, "--map and --log apply to files, not to '%s'", name);
    const int *grid = reader->grid[0] ? reader->grid : (int[]){LOGNORMAL_CELLS, LOGNORMAL_CELLS, LOGNORMAL_CELLS};
    Box block;
    TRY(agree_on(context, choose_block(context, reader->window, grid, 2, false, &block)));
    TRY(create_on_block(context, reader->window, grid, block, model));
    if (reader->cell[0] > 0)
        TRY(mrcm_model_set_cell_size(*model, reader->cell));
    return uniform ? mrcm_model_set_constant(*model, MRCM_KX, *uniform) : load_lognormal(reader, *model);
}

static int read_property(const Reader *reader, int property, Report *notes, Field *field, Model *model) {
    Source source;
    TRY(open_source(reader, reader->property[property], UNKNOWN_FORMAT, model->grid.hi, notes, &source));
    TRY(source.format == ECLIPSE ? deck_read_property(&source.request, property, field)
                                 : format_read(source.format, &source.request, field));
    if (field->components > 1 && property > MRCM_KZ)
        return REFUSE(model->context, "%s: it holds three arrays, and the %s is one", source.path,
                      PROPERTY_NAMES[property]);
    if (property <= MRCM_KZ)
        TRY(agree_on(model->context, transform(reader, &source.request, field)));
    return adopt_component(&source.request, field, field->components > 1 ? property : 0, property, model);
}

static int load_property(const Reader *reader, int property, Report *notes, Model *model) {
    Field field = {0};
    double value = 0;
    const int status = parse_number(reader->property[property], &value)
                           ? mrcm_model_set_constant(model, property, value)
                           : read_property(reader, property, notes, &field, model);
    field_release(&field);
    return status;
}

bool reader_reads_windows_quickly(const Reader *reader, const char *source) {
    Format format = reader->format;
    if (parse_number(source, &(double){0}) || strcmp(source, "lognormal") == 0)
        return true;
    if (format == UNKNOWN_FORMAT && format_detect(reader->arena.context, source, &format) != MRCM_OK)
        return false;
    return format == NPY || format == RAW || format == PFB || format == TIFF_STACK;
}

static int load(const Reader *reader, const char *source, Report *notes, Model **model) {
    Source file = {.format = UNKNOWN_FORMAT};
    double uniform = 0;
    const bool is_number = parse_number(source, &uniform);
    if (reader->labels > 0 && reader->log_base > 0)
        return REFUSE(reader->arena.context, "give --map or --log, not both");
    report_text(notes, source, "model");
    TRY(is_number || strcmp(source, "lognormal") == 0
            ? load_built_in(reader, source, is_number ? &uniform : NULL, model)
            : load_file(reader, source, notes, &file, model));
    (*model)->from_labels = reader->labels > 0;
    if (reader->units)
        (*model)->units = reader->units;
    TRY(mrcm_model_set_viscosity(*model, reader->viscosity));
    for (int property = MRCM_KX; property < PROPERTIES; property++)
        if (reader->property[property])
            TRY(load_property(reader, property, notes, *model));
    TRY(flow_options_apply(&reader->flow, file.format == ECLIPSE ? &file.request : NULL, reader->window, notes,
                           *model));
    return agree(reader->arena.context);
}

int mrcm_reader_load(mrcm_reader *reader, const char *source, mrcm_model **model) {
    Context *context = context_enter(reader->arena.context);
    const double start = wall_time();
    Report *notes = NULL;
    *model = NULL;
    context_progress(context, "reading", 0, 0);
    TRY(report_create(context, &notes));
    const int status = load(reader, source, notes, model);
    if (status == MRCM_OK && *model) {
        (*model)->origin = notes;
        (*model)->read_seconds = wall_time() - start;
        return MRCM_OK;
    }
    mrcm_report_destroy(notes);
    mrcm_model_destroy(*model);
    *model = NULL;
    return status;
}
