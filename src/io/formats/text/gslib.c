#include "io/formats/text/gslib.h"

#include "base/parse.h"
#include "io/field/dimensions.h"
#include "io/field/values.h"
#include "io/formats/text/cell_rows.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MOST_VARIABLES = 10000, MOST_NUMBERS = 11 };
static const double SGEMS_NO_DATA = -9966699;

typedef struct {
    TextFile *text;
    char line[LONGEST_TOKEN + 1];
    double number[MOST_NUMBERS];
    int numbers; /* that the line starts with */
    int grid[3];
    CellColumns columns;
} Header;

/* Reads the next line, without the quotes and separators that a spreadsheet puts around it. */
static bool read_line(Header *header) {
    char *line = header->line;
    const bool found = text_read_line(header->text, line) >= 0;
    for (size_t end = strlen(line); end > 0 && strchr(",;\"", line[end - 1]); end--)
        line[end - 1] = '\0';
    memmove(line, line + (*line == '"'), strlen(line) + (*line != '"'));
    values_unify_marks(line);
    header->numbers = values_leading(line, MOST_NUMBERS, header->number);
    return found;
}

static bool read_filled_line(Header *header) {
    while (read_line(header))
        if (*header->line && *header->line != '#')
            return true;
    return false;
}

static int refuse_line(const Header *header, const char *expected) {
    char shown[64];
    return REFUSE_AT(header->text, header->text->line - 1, "'%s' is not %s",
                     text_show(header->line, strlen(header->line), shown), expected);
}

static bool take_spacing(int axes, const double *size, const double *origin, double share_of_cell, Field *field) {
    for (int axis = 0; axis < axes; axis++)
        if (!(size[axis] > 0 && isfinite(size[axis] + origin[axis])))
            return false;
    for (int axis = 0; axis < axes; axis++) {
        field->cell[axis] = size[axis];
        field->origin[axis] = origin[axis] - share_of_cell * size[axis];
    }
    return true;
}

/* The title may read "nx ny nz [dx dy dz [x0 y0 z0]]", or hold "nx x ny x nz". */
static void take_title(Header *header, Field *field) {
    const double *number = header->number;
    if (header->numbers < 3 || !values_are_counts(number, 3, header->grid))
        find_dimensions(header->line, header->grid);
    else if (header->numbers >= 6)
        take_spacing(3, number + 3, header->numbers >= 9 ? number + 6 : (double[3]){0}, 0, field);
}

/* GslibIO gives the counts, which have been read, the lowest corner and the spacing, in a line each. */
static int read_grid_lines(Header *header, Field *field) {
    const int axes = header->numbers;
    double origin[3];
    header->grid[1] = header->grid[2] = 1;
    if (axes < 1 || axes > 3 || !values_are_counts(header->number, axes, header->grid))
        return refuse_line(header, "the counts of a grid's cells");
    if (!read_filled_line(header) || header->numbers != axes)
        return refuse_line(header, "the grid's origin");
    memcpy(origin, header->number, sizeof origin);
    if (!read_filled_line(header) || header->numbers != axes || !take_spacing(axes, header->number, origin, 0, field))
        return refuse_line(header, "the grid's spacing");
    field->mark[field->marks++] = NAN;
    return MRCM_OK;
}

/* The count of variables, which has been read, may go on "nx ny nz [x y z of the first centre, dx dy dz]".
 * The names follow in a line each. */
static int read_names(Header *header, Field *field) {
    const double *number = header->number;
    int variables = 0;
    if (header->numbers < 1 || !values_are_counts(number, 1, &variables) || variables > MOST_VARIABLES)
        return refuse_line(header, "a number of variables from 1 to 10000");
    if (header->numbers >= 4 && values_are_counts(number + 1, 3, header->grid) && header->numbers >= 10)
        take_spacing(3, number + 7, number + 4, 0.5, field);
    while (header->columns.count < variables) {
        if (!read_line(header))
            return REFUSE(header->text->context, "%s: it ends after %d of the names of its %d variables",
                          header->text->path, header->columns.count, variables);
        if (*header->line)
            cell_columns_add(&header->columns, header->line, "");
    }
    return MRCM_OK;
}

/* GslibIO's first versions have comments for a title, no count of variables, and all names in one line. */
static int read_early_gslibio(Header *header, Field *field) {
    char *rest = NULL;
    TRY(read_grid_lines(header, field));
    if (!read_filled_line(header) || header->numbers > 0)
        return refuse_line(header, "the names of the variables");
    for (char *name = strtok_r(header->line, " \t", &rest); name; name = strtok_r(NULL, " \t", &rest))
        cell_columns_add(&header->columns, name, "");
    return MRCM_OK;
}

static int read_header(Header *header, Field *field) {
    read_line(header);
    const bool is_comment = *header->line == '#';
    take_title(header, field);
    read_filled_line(header);
    if (is_comment && header->numbers >= 2 && header->numbers <= 3 && values_line_is_data(header->text))
        return read_early_gslibio(header, field);
    if (strcasecmp(header->line, "grid") == 0) {
        read_filled_line(header);
        TRY(read_grid_lines(header, field));
        read_filled_line(header);
    } else if (strcasecmp(header->line, "pset") == 0)
        while (read_filled_line(header) && header->numbers == 0)
            continue;
    return read_names(header, field);
}

bool gslib_recognise(TextFile *text) {
    Header header = {text};
    read_line(&header);
    const bool is_gslibio = strstr(header.line, "GslibIO");
    read_line(&header);
    if (is_gslibio || (find_name(header.line, "grid|pset") >= 0 && read_line(&header) && read_line(&header) &&
                       read_line(&header) && read_line(&header) && header.numbers <= 1))
        return true;
    const char *line = header.line;
    const bool counted =
        isdigit((unsigned char)*line) && strchr(" \t", line[strspn(line, "0123456789")]) && !strchr(line, '/');
    return counted && text->line == 3 && isalpha(text_skip_blanks(text)) && !values_line_is_data(text);
}

int gslib_read(const Request *request, TextFile *text, Field *field) {
    Header header = {text, .columns = {request}};
    field->mark[field->marks++] = SGEMS_NO_DATA;
    field->y_rises = "north";
    field->z_rises = "up";
    TRY(read_header(&header, field));
    return cell_rows_read(&header.columns, text, header.grid, field);
}

static void interleave(const Held *held, int components, const int at[3], int count, double *values) {
    for (int i = 0; i < count; i++)
        for (int c = 0; c < components; c++)
            *values++ = held[c].values[box_index(held[c].box, at) + i];
}

static void interleave_diagonal(const void *held, const int at[3], int count, double *values) {
    interleave(held, 3, at, count, values);
}

static void interleave_tensor(const void *held, const int at[3], int count, double *values) {
    interleave(held, TENSOR_COMPONENTS, at, count, values);
}

int gslib_write(const Model *model, int components, const Held *held, Document *document) {
    const int *n = model->grid.hi;
    const double *cell = model->geometry.cell, *origin = model->geometry.origin;
    char header[320];
    print_text(header, sizeof header, "%d %d %d %.17g %.17g %.17g %.17g %.17g %.17g\n%s", n[0], n[1], n[2], cell[0],
               cell[1], cell[2], origin[0], origin[1], origin[2],
               components == 1   ? "1\npermeability\n"
               : components == 3 ? "3\nkx\nky\nkz\n"
                                 : "6\nkx\nky\nkz\nkxy\nkxz\nkyz\n");
    document_add_text(document, header);
    document_add_array(document, (Element){'t', TEXT_WIDTH, false, '\n'}, model->grid, model->block,
                       components == 1
                           ? rows_of(held)
                           : (Rows){components == 3 ? interleave_diagonal : interleave_tensor, held, components});
    return MRCM_OK;
}
