#include "io/formats/text/modflow.h"

#include "io/field/no_data.h"
#include "io/field/values.h"
#include "io/formats/text/modflow_control.h"
#include "io/formats/text/title_line.h"

#include <string.h>

/* The file is read twice: to find the shape of its arrays, and then into the field. */
typedef struct {
    const Request *request;
    TextFile *text;
    Values values;
    Control control;
    int64_t control_line, arrays, in_array, rows; /* the last two count in the array that is being read */
    int64_t row_length, rows_each;                /* of all arrays; 0 before the first, -1 if they differ */
    int64_t needed;                               /* by each array; 0 in the first pass */
    Filler filler;
} Reading;

static void put(Reading *reading, int64_t repeat, double value) {
    const double *mark = reading->request->nodata;
    if (!(mark && no_data_matches(*mark, value)))
        value *= reading->control.factor;
    reading->in_array = MIN(reading->in_array + repeat, LARGEST_REPEAT);
    if (reading->needed)
        filler_put_many(&reading->filler, repeat, &value);
}

static bool line_ends(TextFile *text) {
    text_skip_blanks(text);
    const char *next = text->at + strspn(text->at, " \t,;\"");
    return next == text->end || *next == '\n' || *next == '!' || (*next == '#' && next[1] == ' ');
}

static int read_free_line(Reading *reading) {
    const int64_t line = reading->text->line;
    reading->values.in_row = 0;
    reading->values.decimal_comma |= values_line_has_decimal_commas(reading->text);
    while (!line_ends(reading->text)) {
        int64_t repeat = 0;
        double value = 0;
        TRY(values_next(&reading->values, &repeat, &value));
        if (reading->text->line != line || repeat == 0)
            return REFUSE_AT(reading->text, line, "%s", "a remark after the values needs a blank after its #");
        put(reading, repeat, value);
    }
    return MRCM_OK;
}

/* As in Fortran, whatever follows the last field of the format is not read, unless it is a number. */
static int read_fixed_line(Reading *reading) {
    const FortranFormat format = reading->control.format;
    TextFile *text = reading->text;
    char shown[64];
    for (int f = 0; f < format.count; f++) {
        double value = 0;
        text_look_ahead(text);
        const char *next = text->at + strspn(text->at, " "),
                   *end = memchr(text->at, '\n', MIN(format.width, text->end - text->at));
        const int length = (int)(end ? end - text->at : MIN(format.width, text->end - text->at));
        if (next == text->end || *next == '\n')
            return MRCM_OK;
        if (!fortran_read_field(format, text->at, length, &value))
            return REFUSE_AT(text, text->line,
                             "field %d, '%s', is not a number of the %d columns that line %lld gives it", f + 1,
                             text_show(text->at, length, shown), format.width, (long long)reading->control_line);
        put(reading, 1, value);
        text->at += length;
    }
    if (values_line_is_data(text))
        return REFUSE_AT(text, text->line, "it has more than the %d values that line %lld gives a line", format.count,
                         (long long)reading->control_line);
    return MRCM_OK;
}

static void keep_if_same(int64_t *kept, int64_t count) {
    *kept = *kept == 0 || *kept == count ? count : -1;
}

static int read_row(Reading *reading) {
    const int64_t before = reading->in_array;
    if (reading->arrays == 0 || reading->control.is_constant)
        return REFUSE_AT(reading->text, reading->text->line, "%s",
                         "these values have no control line such as INTERNAL");
    TRY(reading->control.format.width ? read_fixed_line(reading) : read_free_line(reading));
    keep_if_same(&reading->row_length, reading->in_array - before);
    reading->rows++;
    return MRCM_OK;
}

static int end_array(Reading *reading) {
    if (reading->arrays == 0)
        return MRCM_OK;
    if (reading->control.is_constant) {
        filler_put_many(&reading->filler, reading->needed, &reading->control.factor);
        return MRCM_OK;
    }
    keep_if_same(&reading->rows_each, reading->rows);
    if (reading->in_array == 0 || (reading->needed && reading->in_array != reading->needed))
        return REFUSE_AT(reading->text, reading->control_line, "this array has %lld values, but needs %lld",
                         (long long)reading->in_array, (long long)MAX(reading->needed, 1));
    return MRCM_OK;
}

static int start_array(Reading *reading, const Control *control) {
    TextFile *text = reading->text;
    TRY(end_array(reading));
    if (control->problem)
        return REFUSE_AT(text, text->line, "%s", control->problem);
    if (reading->needed && !control->is_constant && control->factor != 1 && control->factor != reading->control.factor)
        report_note(reading->arrays < 10 ? reading->request->notes : NULL, "%s: line %lld multiplies its values by %g",
                    text->path, (long long)text->line, control->factor);
    reading->control = *control;
    reading->control_line = text->line;
    reading->arrays++;
    reading->in_array = reading->rows = 0;
    return MRCM_OK;
}

static int read_line(Reading *reading) {
    TextFile *text = reading->text;
    char line[LONGEST_TOKEN + 1], shown[64];
    Control control;
    text_peek_line(text, line);
    const char *content = line + strspn(line, " \t,;\"");
    if (!*content || strchr("#!", *content) || (reading->arrays > 0 && strncasecmp(content, "END ", 4) == 0))
        return MRCM_OK;
    if (modflow_parse_control(line, &control))
        return start_array(reading, &control);
    if (strchr("0123456789+-.", *content) || strncasecmp(content, "nan", 3) == 0)
        return read_row(reading);
    return REFUSE_AT(text, text->line,
                     "'%s' is neither values nor a control line: the file must hold one quantity. "
                     "'python -m mrcm.modflow' reads a whole simulation",
                     text_show(content, strlen(content), shown));
}

static int read_arrays(Reading *reading, int64_t first_line) {
    TextFile *text = reading->text;
    TRY(text_return_to(text, first_line));
    for (; text->at < text->end; text_look_ahead(text)) {
        TRY(read_line(reading));
        text_skip_line(text);
    }
    return end_array(reading);
}

static int pass_titles(const Request *request, TextFile *text) {
    char line[LONGEST_TOKEN + 1];
    for (text_peek_line(text, line); text->at < text->end; text_peek_line(text, line)) {
        if (modflow_parse_control(line, &(Control){0}) || values_line_is_data(text))
            return MRCM_OK;
        TRY(title_pass(request, text));
    }
    return REFUSE(request->context, "%s: it has no control line of MODFLOW's, such as INTERNAL", request->path);
}

static int find_grid(const Reading *survey, int grid[3]) {
    const Request *request = survey->request;
    memcpy(grid, request->grid, sizeof request->grid);
    if (grid[0] && survey->arrays != 1 && survey->arrays != grid[2])
        return REFUSE(request->context, "%s: it has %lld arrays, but the grid has %d layers", request->path,
                      (long long)survey->arrays, grid[2]);
    if (grid[0])
        return MRCM_OK;
    if (survey->row_length < 2 || survey->rows_each < 2 ||
        !values_are_counts((double[]){(double)survey->row_length, (double)survey->rows_each, (double)survey->arrays}, 3,
                           grid))
        return REFUSE(request->context, "%s: its lines make no matrix: give its grid with --grid", request->path);
    report_note(request->notes,
                "%s: each line was taken as a whole row, and each array as one layer; --grid says otherwise",
                request->path);
    return MRCM_OK;
}

int modflow_read(const Request *request, TextFile *text, Field *field) {
    Reading reading = {request, text, {text}};
    int grid[3];
    TRY(pass_titles(request, text));
    const int64_t first_line = text->line;
    TRY(read_arrays(&reading, first_line));
    TRY(find_grid(&reading, grid));
    TRY(field_shape(request, grid, field));
    reading = (Reading){request,
                        text,
                        {text},
                        .needed = box_size(box_of(grid)) / MAX(reading.arrays, 1),
                        .filler = {box_of(grid), field->block, field->values[0]}};
    field->y_rises = field->z_rises = "down";
    TRY(read_arrays(&reading, first_line));
    return values_check_commas(&reading.values, request);
}
