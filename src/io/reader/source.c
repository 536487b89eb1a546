#include "io/reader/source.h"

#include "base/comm.h"
#include "base/parse.h"
#include "io/eclipse/deck.h"
#include "io/field/no_data.h"
#include "io/formats/detect.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

int source_open(const Reader *reader, const char *name, int property, const Model *model, Report *notes,
                Source *source) {
    Context *context = reader->arena.context;
    const char *mark = access(name, F_OK) == 0 ? NULL : strrchr(name, '#');
    snprintf(source->path, sizeof source->path, "%.*s", (int)(mark ? (size_t)(mark - name) : strlen(name)), name);
    source->request = (Request){.context = context,
                                .path = source->path,
                                .variable = mark    ? mark + 1
                                            : model ? NULL
                                                    : reader->variable,
                                .element = reader->element,
                                .notes = notes,
                                .window = reader->window,
                                .property = property,
                                .nodata = reader->has_nodata ? &reader->nodata : NULL,
                                .cell_given = model || reader->cell[0] > 0};
    memcpy(source->request.grid, model ? model->grid.hi : reader->grid, sizeof reader->grid);
    memcpy(source->request.chosen, reader->chosen, sizeof reader->chosen);
    source->format = model ? UNKNOWN_FORMAT : reader->format;
    TRY(agree_on(context,
                 source->format == UNKNOWN_FORMAT ? format_detect(context, source->path, &source->format) : MRCM_OK));
    const Format format = source->format;
    if (source->request.variable && format != GSLIB && format != TABLE && format != CSV &&
        !(model && format == ECLIPSE))
        return REFUSE(context, "%s: only GSLIB files and tables with a header have variables to choose from",
                      source->path);
    return MRCM_OK;
}

/* Collective. */
static void find_extremes(Source *source) {
    const Field *field = &source->field;
    double least = INFINITY, most = -INFINITY;
    bool has_nan = false;
    for (int c = 0; c < field->components; c++)
        for (int64_t i = 0, cells = box_size(field->block); i < cells; i++) {
            const double value = field->values[c][i];
            if (field->missing && field->missing[i])
                continue;
            least = value < least ? value : least;
            most = value > most ? value : most;
            has_nan |= isnan(value);
        }
    double extremes[3] = {-least, most, has_nan};
    comm_max(source->request.context, extremes, 3);
    source->least = -extremes[0];
    source->most = extremes[1];
    source->has_nan = extremes[2] > 0;
}

/* Local. A mark outside the extremes costs no pass over the cells. A cross term of 0 is data. */
static int mark_missing(Source *source, double mark) {
    Field *field = &source->field;
    const double near = 1e-3 * fabs(mark);
    if (isnan(mark) ? !source->has_nan : mark + near < source->least || mark - near > source->most)
        return MRCM_OK;
    TRY(field_track_missing(&source->request, field));
    for (int c = 0; c < (mark == 0 ? MIN(field->components, 3) : field->components); c++)
        for (int64_t i = 0, cells = box_size(field->block); i < cells; i++)
            field->missing[i] |= no_data_matches(mark, field->values[c][i]);
    return MRCM_OK;
}

/* A label that --map lists is meant as a label, whatever the file says. */
static int mark_all_missing(const Reader *reader, Source *source) {
    const Request *request = &source->request;
    const Field *field = &source->field;
    for (int m = 0; m < field->marks; m++)
        if (request->property <= MRCM_KZ && label_map_lists(&reader->map, field->mark[m]))
            report_note(request->notes,
                        "%s: it marks cells without data by %g, but --map gives that label a permeability",
                        request->path, field->mark[m]);
        else
            TRY(mark_missing(source, field->mark[m]));
    return request->nodata ? mark_missing(source, *request->nodata) : MRCM_OK;
}

static void note_doubts(const Reader *reader, const Source *source) {
    const Request *request = &source->request;
    const Field *field = &source->field;
    const double suspect = no_data_is_customary(source->least) ? source->least : source->most;
    const bool as_stored = request->property <= MRCM_KZ && !reader->map.given && reader->log_base == 0;
    if (source->least < source->most && no_data_is_customary(suspect) && !label_map_lists(&reader->map, suspect))
        report_note(request->notes, "%s: it has the value %.9g; if that marks cells without data, give --nodata %.9g",
                    request->path, suspect, suspect);
    if (request->property == MRCM_FIXED && request->nodata && *request->nodata == 0)
        report_note(request->notes, "%s: since --nodata is 0, its cells of 0 are free, and not fixed at 0",
                    request->path);
    if (field->slope != 0)
        report_note(request->notes, "%s: as it says, its values were multiplied by %.9g, and %.9g was added",
                    request->path, field->slope, field->intercept);
    if (as_stored && field->is_image && field->slope == 0)
        report_note(
            request->notes,
            "%s: its grey levels were taken as permeabilities; if they are labels, give --map, such as 0=1,255=0",
            request->path);
    if (as_stored && field->is_logarithm)
        report_note(request->notes, "%s: by their name its values are logarithms; if so, give --log e or --log 10",
                    request->path);
}

/* To the model's unit, or where it has none, to that of kx. */
static double unit_factor(const Units *units, const Request *request, const Field *field, int component) {
    const double own = field->square_metres[component],
                 factor = own / (units->square_metres > 0 ? units->square_metres : field->square_metres[0]);
    if (own == 0 || fabs(factor - 1) < 1e-12)
        return 1;
    if (component == 0 || own != field->square_metres[0])
        report_note(request->notes, "%s: for the unit in its header, %s was multiplied by %.9g", request->path,
                    PROPERTY_NAMES[field->components > 1 ? component_property(component) : request->property], factor);
    return factor;
}

static int convert(const Reader *reader, const Units *units, const Request *request, int component, Field *field) {
    const int64_t cells = box_size(field->block);
    const bool is_permeability = request->property <= MRCM_KZ, is_mapped = is_permeability && reader->map.given;
    const double factor = (is_permeability && !is_mapped) || is_cross_term(request->property)
                              ? unit_factor(units, request, field, component)
                              : 1;
    double *values = field->values[component];
    for (int64_t i = 0; i < cells && field->slope != 0; i++)
        values[i] = field->slope * values[i] + field->intercept;
    if (is_mapped)
        TRY(context_blame(request->context,
                          label_map_apply(request->context, &reader->map, field->block, field->missing, values),
                          request->path));
    for (int64_t i = 0; i < cells && is_permeability && reader->log_base > 0; i++)
        values[i] = reader->log_base == 10 ? pow(10, values[i]) : exp(values[i]);
    for (int64_t i = 0; i < cells && factor != 1; i++)
        values[i] *= factor;
    return MRCM_OK;
}

/* A porosity or a source of 0 means the same whether it is data or not. */
static void clear_missing(const Request *request, Field *field) {
    for (int64_t i = 0, cells = field->missing ? box_size(field->block) : 0; i < cells; i++) {
        if (request->property > MRCM_KZ && !is_pressure_property(request->property) && field->values[0][i] == 0 &&
            request->nodata && *request->nodata == 0)
            field->missing[i] = false;
        for (int c = 0; c < field->components && field->missing[i]; c++)
            field->values[c][i] = 0;
    }
}

static int convert_all(const Reader *reader, const Units *units, Source *source) {
    note_doubts(reader, source);
    for (int c = 0; c < source->field.components; c++)
        TRY(convert(reader, units, &source->request, c, &source->field));
    clear_missing(&source->request, &source->field);
    return MRCM_OK;
}

int source_read(const Reader *reader, const Units *units, Source *source) {
    const Request *request = &source->request;
    Field *field = &source->field;
    TRY(source->format == ECLIPSE ? deck_read_property(request, request->property, field)
                                  : format_read(source->format, request, field));
    const bool is_tensor = field->components == TENSOR_COMPONENTS;
    if (field->components > 1 && request->property > MRCM_KZ && !(is_tensor && is_cross_term(request->property)))
        return REFUSE(request->context, "%s: it holds %s arrays, and the %s is one", source->path,
                      is_tensor ? "six" : "three", PROPERTY_NAMES[request->property]);
    if (is_tensor && (reader->map.given || reader->log_base > 0))
        return REFUSE(request->context, "%s: --map and --log do not apply to a full tensor", source->path);
    find_extremes(source);
    TRY(agree_on(request->context, mark_all_missing(reader, source)));
    if (comm_max_one(request->context, field->missing != NULL) > 0)
        find_extremes(source);
    return agree_on(request->context, convert_all(reader, units, source));
}

/* Collective. */
static int move_array(Context *context, double **values, Box from, Box to) {
    double *moved = memory_take(context, box_size(to), sizeof *moved);
    const int status = comm_move(context, *values, from, from, moved, to);
    memory_release(*values);
    *values = moved;
    return status;
}

/* Collective: the marks travel as numbers. */
static int move_missing(const Request *request, Box block, Field *field) {
    double *marks = memory_take(request->context, box_size(field->block), sizeof *marks);
    for (int64_t i = 0, cells = marks && field->missing ? box_size(field->block) : 0; i < cells; i++)
        marks[i] = field->missing[i];
    int status = move_array(request->context, &marks, field->block, block);
    memory_release(field->missing);
    field->missing = NULL;
    field->block = block;
    status = status == MRCM_OK ? field_track_missing(request, field) : status;
    for (int64_t i = 0, cells = status == MRCM_OK && field->missing ? box_size(block) : 0; i < cells; i++)
        field->missing[i] = marks[i] != 0;
    memory_release(marks);
    return agree_on(request->context, status);
}

int source_move(Source *source, Box block) {
    Context *context = source->request.context;
    Field *field = &source->field;
    double needs[2] = {!box_equal(field->block, block), field->missing != NULL};
    comm_max(context, needs, 2);
    for (int c = 0; c < field->components && needs[0] > 0; c++)
        TRY(move_array(context, &field->values[c], field->block, block));
    if (needs[0] > 0 && needs[1] > 0)
        return move_missing(&source->request, block, field);
    field->block = block;
    return MRCM_OK;
}

int source_explain(const Source *source, int status) {
    Context *context = source->request.context;
    char *message = context->message;
    if (context_blame(context, status, source->path) != MRCM_ERROR_INPUT)
        return status;
    const size_t used = strlen(message);
    const double suspect = source->has_nan ? NAN : no_data_is_customary(source->least) ? source->least : source->most;
    if (isnan(suspect) || (no_data_is_customary(suspect) && source->least <= source->most))
        print_text(message + used, MESSAGE_SIZE - used, "; if %.9g marks cells without data, give --nodata %.9g",
                   suspect, suspect);
    else if (source->least < 0 && source->request.property <= MRCM_KZ && source->field.components < TENSOR_COMPONENTS)
        print_text(
            message + used, MESSAGE_SIZE - used,
            "; if the values are logarithms, give --log e or --log 10; if it marks a cell without data, give --nodata");
    return status;
}
