#include "io/formats/text/table.h"

#include "io/file/paths.h"
#include "io/formats/text/blocks.h"
#include "io/formats/text/cell_rows.h"
#include "io/formats/text/titles.h"

#include <string.h>

/* Rows so many times their length are more likely a list that is wrapped, or many layers, than a matrix. */
enum { NARROW_ROW = 12, TALLEST_NARROW = 20, TALLEST = 50 };

typedef struct {
    const Request *request;
    TextFile *text;
    Titles titles;
    int64_t first_line; /* of numbers */
    Tally tally;
} Table;

static int64_t row_length(const Table *table) {
    return table->tally.values.row_length - table->tally.labelled;
}

static int refuse_count(const Table *table, const char *doubt) {
    const Request *request = table->request;
    const long long count = table->tally.count;
    const int *n = request->grid;
    char rows[96] = "", title[64] = "";
    if (row_length(table) > 0)
        snprintf(rows, sizeof rows, " in %lld rows of %lld", (long long)table->tally.values.rows,
                 (long long)row_length(table));
    if (table->titles.last_line)
        snprintf(title, sizeof title, " after the title on line %lld", (long long)table->titles.last_line);
    if (!n[0])
        return REFUSE(request->context, "%s: it has %lld values%s%s, %s: give its grid with --grid", request->path,
                      count, rows, title, doubt);
    return REFUSE(
        request->context,
        "%s: it has %lld values%s%s, but a grid of %dx%dx%d needs %lld, or three times that for kx, ky and kz",
        request->path, count, rows, title, n[0], n[1], n[2], (long long)box_size(box_of(n)));
}

static int read_by_names(Table *table, Field *field) {
    const Request *request = table->request;
    if (table->titles.columns.count == 0)
        return REFUSE(request->context, "%s: it has no header, so it has no variable '%s'", request->path,
                      request->variable);
    field_release(field);
    TRY(text_return_to(table->text, table->first_line));
    return cell_rows_read(&table->titles.columns, table->text, (int[3]){0}, field);
}

static int fill(Table *table, const int grid[3], Field *field) {
    field_release(field);
    TRY(text_return_to(table->text, table->first_line));
    TRY(field_shape(table->request, grid, field));
    return blocks_read(table->request, table->text, field, &table->tally);
}

static int finish(const Table *table, Field *field) {
    const Request *request = table->request;
    for (int c = 0; c < field->components; c++)
        field->square_metres[c] = table->titles.square_metres;
    if (table->tally.labelled)
        report_note(request->notes, "%s: its header and its first column were taken as labels, and not used",
                    request->path);
    if (strcasecmp(path_ending(request->path), "ref") == 0)
        field->y_rises = field->z_rises = "down";
    return values_check_commas(&table->tally.values, request);
}

static bool header_fits_rows(const Table *table) {
    return table->titles.columns.count > 1 && table->titles.columns.count == table->tally.values.row_length;
}

static void drop_first_row(Table *table) {
    report_note(table->request->notes, "%s: line %lld was taken as the numbers of the columns", table->request->path,
                (long long)table->first_line);
    table->titles.last_line = table->first_line++;
}

static int check_layout(const Table *table, const Field *field) {
    const Request *request = table->request;
    const int *n = field->grid;
    if (field->components == 3 && row_length(table) == 3 && (n[0] != 3 || table->titles.last_line))
        return REFUSE(request->context,
                      "%s: it has a row of three values for each cell, which may be three columns or three blocks: "
                      "head its columns with a line such as kx,ky,kz or x,y,k",
                      request->path);
    if (row_length(table) == n[1] && table->tally.values.rows == n[0] && n[0] != n[1] && n[0] > 1 && n[1] > 1)
        report_note(request->notes,
                    "%s: it has %d rows of %d values, but a row runs along x: should the grid be %dx%d?", request->path,
                    n[0], n[1], n[1], n[0]);
    return MRCM_OK;
}

static int read_on_grid(Table *table, Field *field) {
    const int *n = table->request->grid;
    const int64_t cells = box_size(box_of(n));
    TRY(fill(table, n, field));
    if (table->titles.first_row_counts && table->tally.count == cells + row_length(table)) {
        drop_first_row(table);
        TRY(fill(table, n, field));
    }
    const bool all_names_are_known = table->titles.columns.others == 0 && !table->titles.is_series;
    if (header_fits_rows(table) &&
        (all_names_are_known || (table->tally.values.rows == cells && table->tally.count != cells)))
        return read_by_names(table, field);
    if (table->tally.count != cells && table->tally.count != 3 * cells)
        return refuse_count(table, "");
    TRY(check_layout(table, field));
    return finish(table, field);
}

/* Whether the first row is nx, ny and perhaps nz of the rows under it, or their rows and columns. */
static bool starts_with_its_sizes(const Table *table) {
    const double *size = table->titles.first_row, width = (double)row_length(table),
                 rows = (double)table->tally.values.rows - 1;
    return (size[0] == width && size[1] * MAX(size[2], 1) == rows) || (width == 2 && size[0] == rows && size[1] == 2);
}

/* Why the rows that were surveyed cannot be taken as a matrix, or NULL. */
static const char *doubt_about_matrix(const Table *table, bool has_points) {
    const Values *values = &table->tally.values;
    const int64_t width = row_length(table);
    if (width < 2 || values->rows < 2 || MAX(width, values->rows) > 1 << 30)
        return "which make no matrix";
    if (width == 2 && !values->decimal_comma && values->inner_commas == values->rows && !has_points)
        return "which may be one column with decimal commas";
    if (table->tally.paragraphs > 1 && table->tally.paragraphs < values->rows)
        return "in equal blocks that may be layers";
    if (values->rows > (width <= NARROW_ROW ? TALLEST_NARROW : TALLEST) * width)
        return "which may be wrapped rows or many layers";
    if (table->titles.names_layers)
        return "and its title speaks of layers";
    if (values->rows > 2 && starts_with_its_sizes(table))
        return "of which the first may give the sizes of the rest";
    if (table->titles.first_row_counts && !table->titles.counts_over_reals)
        return "of which the first may only number the columns";
    return NULL;
}

/* Between blanks, the words of a title may happen to be as many as the columns. */
static bool header_names_variables(const Table *table) {
    const CellColumns *columns = &table->titles.columns;
    return header_fits_rows(table) && !table->titles.is_series &&
           (columns->separator != ' ' || columns->others == 0 || columns->of[COLUMN_POROSITY].present);
}

/* A file that ends in .xyz has coordinates by its name. In any other they would be a guess. */
static int read_bare_points(Table *table, Field *field) {
    const Request *request = table->request;
    const int64_t width = row_length(table);
    if (strcasecmp(path_ending(request->path), "xyz") != 0 || width < 3 || width > 4)
        return REFUSE(request->context,
                      "%s: its first columns look like coordinates: head them with a line such as x,y,k, or give "
                      "--grid %lldx%lld if it is a matrix",
                      request->path, (long long)width, (long long)table->tally.values.rows);
    table->titles.columns = (CellColumns){request};
    for (int c = 0; c < width; c++)
        cell_columns_add(&table->titles.columns, c + 1 == width ? "value" : (const char *[]){"x", "y", "z"}[c], "");
    return read_by_names(table, field);
}

static int starts_with_coordinates(Table *table, bool *found) {
    const int64_t width = row_length(table);
    *found = strcasecmp(path_ending(table->request->path), "xyz") == 0 && width >= 3;
    if (*found || width < 3 || width > NARROW_ROW || table->tally.labelled || table->tally.values.rows < 4)
        return MRCM_OK;
    TRY(text_return_to(table->text, table->first_line));
    const int status = cell_rows_find_coordinates(table->request, table->text, (int)width, found);
    return status == MRCM_ERROR_INPUT ? context_enter(table->request->context)->status : status;
}

static int read_matrix(Table *table, Field *field) {
    const Request *request = table->request;
    const bool has_points = memchr(table->text->at, '.', table->text->end - table->text->at);
    bool has_coordinates = false;
    if (table->titles.ends_like_row)
        return REFUSE_AT(
            table->text, table->titles.last_line, "%s",
            "this looks like a row of values, but does not start with a number: mend it, or put # before it");
    TRY(blocks_survey(table->text, &table->tally));
    if (table->tally.values.row_length < 0)
        return REFUSE_AT(table->text, table->tally.uneven_line, "%s",
                         "this row is not as long as the first, so the rows make no matrix: give the grid with --grid");
    if (header_names_variables(table))
        return read_by_names(table, field);
    TRY(starts_with_coordinates(table, &has_coordinates));
    if (has_coordinates)
        return read_bare_points(table, field);
    const char *doubt = doubt_about_matrix(table, has_points);
    if (doubt)
        return refuse_count(table, doubt);
    const int grid[3] = {(int)row_length(table), (int)table->tally.values.rows - table->titles.first_row_counts, 1};
    if (table->titles.first_row_counts)
        drop_first_row(table);
    TRY(fill(table, grid, field));
    if (table->tally.count != box_size(box_of(grid)))
        return refuse_count(table, "whose commas may be decimal marks");
    report_note(request->notes,
                "%s: read as one layer of %d rows of %d values, with the first at j = 1; --grid says otherwise",
                request->path, grid[1], grid[0]);
    return finish(table, field);
}

int table_read(const Request *request, TextFile *text, Field *field) {
    Table table = {request, text};
    TRY(titles_read(request, text, &table.titles));
    table.first_line = text->line;
    table.tally.labelled = table.titles.rows_are_labelled;
    if (table.titles.names_cells || request->variable)
        return read_by_names(&table, field);
    return request->grid[0] ? read_on_grid(&table, field) : read_matrix(&table, field);
}

static int write_blocks(const Model *model, int components, const Held *held, char separator, Document *document) {
    for (int c = 0; c < components; c++)
        document_add_array(document, (Element){'t', TEXT_WIDTH, false, separator}, model->grid, model->block,
                           rows_of(&held[c]));
    return MRCM_OK;
}

int table_write(const Model *model, int components, const Held *held, Document *document) {
    return write_blocks(model, components, held, ' ', document);
}

int csv_write(const Model *model, int components, const Held *held, Document *document) {
    return write_blocks(model, components, held, ',', document);
}
