#include "io/formats/text/gslib.h"

#include "base/parse.h"
#include "io/field/dimensions.h"
#include "io/field/values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_VARIABLES = 10000, MOST_NUMBERS = 11 };

typedef struct {
    int variables, components;
    int column[3];
    int grid[3];
} Header;

/* The numbers that a line starts with. */
static int leading_numbers(const char *line, double *numbers) {
    const char *end = line + strlen(line);
    int count = 0;
    while (count < MOST_NUMBERS && (line = scan_number(line + strspn(line, " \t,;\""), end, &numbers[count])) &&
           (line == end || strchr(" \t,;\"", *line)))
        count++;
    return count;
}

static bool take_counts(const double *numbers, int count, int *counts) {
    for (int i = 0; i < count; i++)
        if (!(numbers[i] >= 1 && numbers[i] <= 1 << 30 && numbers[i] == floor(numbers[i])))
            return false;
    for (int i = 0; i < count; i++)
        counts[i] = (int)numbers[i];
    return true;
}

static void take_spacing(const double *size, const double *origin, double share_of_cell, Field *field) {
    for (int axis = 0; axis < 3; axis++)
        if (!(size[axis] > 0 && isfinite(size[axis] + origin[axis])))
            return;
    for (int axis = 0; axis < 3; axis++) {
        field->cell[axis] = size[axis];
        field->origin[axis] = origin[axis] - share_of_cell * size[axis];
    }
}

/* The title may read "nx ny nz [dx dy dz [x0 y0 z0]]" or hold "nx x ny x nz". The second line may go on
 * "nx ny nz [x y z of the first centre, dx dy dz]". */
static int read_dimensions(TextFile *text, char *line, Header *header, Field *field) {
    double numbers[MOST_NUMBERS] = {0};
    char shown[64];
    text_read_line(text, line);
    int count = leading_numbers(line, numbers);
    if (count < 3 || !take_counts(numbers, 3, header->grid))
        find_dimensions(line, header->grid);
    else if (count >= 6)
        take_spacing(numbers + 3, count >= 9 ? numbers + 6 : (double[3]){0}, 0, field);
    while (text_read_line(text, line) == 0)
        continue;
    count = leading_numbers(line, numbers);
    if (count < 1 || !take_counts(numbers, 1, &header->variables) || header->variables > MOST_VARIABLES)
        return REFUSE_AT(text, text->line - 1, "'%s' is not a number of variables from 1 to %d",
                         text_show(line, strlen(line), shown), MOST_VARIABLES);
    if (count >= 4 && take_counts(numbers + 1, 3, header->grid) && count >= 10)
        take_spacing(numbers + 7, numbers + 4, 0.5, field);
    return MRCM_OK;
}

static void match_name(const char *wanted, const char *name, int column, Header *header) {
    for (int c = 0; c < header->components && wanted; c++) {
        const size_t length = strcspn(wanted, ",");
        if (strlen(name) == length && strncasecmp(wanted, name, length) == 0 && header->column[c] < 0)
            header->column[c] = column;
        wanted += length + (wanted[length] == ',');
    }
}

static int read_names(const Request *request, TextFile *text, char *line, Header *header) {
    char names[400] = "", shown[64];
    const char *wanted = request->variable ? request->variable : header->variables > 1 ? "kx,ky,kz" : NULL;
    header->components = 1;
    for (const char *at = wanted; at && *at; at++)
        header->components += *at == ',';
    if (header->components != 1 && header->components != 3)
        return REFUSE(request->context, "variable: give one name, or three for kx, ky and kz");
    for (int v = 0; v < header->variables; v++) {
        int length = 0;
        while ((length = text_read_line(text, line)) == 0)
            continue;
        if (length < 0)
            return REFUSE(request->context, "%s: it ends after %d of the names of its %d variables", request->path, v,
                          header->variables);
        for (size_t end = strlen(line); end > 0 && strchr(",;\"", line[end - 1]); end--)
            line[end - 1] = '\0';
        if (strcasecmp(line, "x") == 0)
            report_note(request->notes, "%s: its coordinates are not used: the rows are taken in order, with x fastest",
                        request->path);
        match_name(wanted, line + (*line == '"'), v, header);
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s'%s'", v ? ", " : "",
                 text_show(line, strlen(line), shown));
    }
    if (!wanted)
        header->column[0] = 0;
    for (int c = 0; c < header->components; c++) {
        if (header->column[c] >= 0)
            continue;
        if (request->variable)
            return REFUSE(request->context, "%s: it has no variable '%s', only %s", request->path, wanted, names);
        return REFUSE(request->context, "%s: it has %d variables: choose one with --variable, among %s", request->path,
                      header->variables, names);
    }
    return MRCM_OK;
}

static int read_rows(const Request *request, TextFile *text, const Header *header, Field *field) {
    Values values = {text, header->variables == 1 || values_line_has_decimal_commas(text)};
    int64_t count = 0;
    values.decimal_comma &= memchr(text->at, ',', text->end - text->at) && !memchr(text->at, '.', text->end - text->at);
    TRY(values_read_columns(&values, header->variables, header->column, field, &count));
    const int64_t needed = box_size(box_of(field->grid)) * header->variables;
    if (count != needed)
        return REFUSE(request->context, "%s: it has %lld values, but %d for each of %dx%dx%d cells make %lld",
                      request->path, (long long)count, header->variables, field->grid[0], field->grid[1],
                      field->grid[2], (long long)needed);
    return values_check_commas(&values, request);
}

int gslib_read(const Request *request, TextFile *text, Field *field) {
    char line[LONGEST_TOKEN + 1];
    Header header = {.column = {-1, -1, -1}};
    TRY(read_dimensions(text, line, &header, field));
    TRY(read_names(request, text, line, &header));
    const int *grid = header.grid[0] ? header.grid : request->grid;
    if (!grid[0])
        return REFUSE(request->context, "%s: its header does not say its grid: give it with --grid", request->path);
    const double needed = (double)grid[0] * grid[1] * grid[2] * header.variables;
    if (needed > 1e6 && needed > (double)text->size)
        return REFUSE(request->context, "%s: it has %lld bytes, too few for the %.0f values of %dx%dx%d cells",
                      request->path, (long long)text->size, needed, grid[0], grid[1], grid[2]);
    TRY(field_shape(request, grid, field));
    while (field->components < header.components)
        TRY(field_grow(request, field));
    return read_rows(request, text, &header, field);
}

static void interleave(const void *data, const int at[3], int count, double *values) {
    const Held *held = data;
    for (int i = 0; i < count; i++)
        for (int c = 0; c < 3; c++)
            *values++ = held[c].values[box_index(held[c].box, at) + i];
}

int gslib_write(const Model *model, int components, const Held *held, Document *document) {
    const int *n = model->grid.hi;
    const double *cell = model->geometry.cell, *origin = model->geometry.origin;
    char header[320];
    print_text(header, sizeof header, "%d %d %d %.17g %.17g %.17g %.17g %.17g %.17g\n%s", n[0], n[1], n[2], cell[0],
               cell[1], cell[2], origin[0], origin[1], origin[2],
               components == 1 ? "1\npermeability\n" : "3\nkx\nky\nkz\n");
    document_add_text(document, header);
    document_add_array(document, (Element){'t', TEXT_WIDTH, false, '\n'}, model->grid, model->block,
                       components == 1 ? rows_of(held) : (Rows){interleave, held, 3});
    return MRCM_OK;
}
