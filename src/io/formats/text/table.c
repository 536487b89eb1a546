#include "io/formats/text/table.h"

#include "io/field/values.h"

#include <ctype.h>
#include <string.h>

enum { MOST_TITLE_LINES = 100 };

typedef struct {
    Values values;
    int64_t count, last_title; /* the values, and the number of the last line of titles */
    bool by_columns;           /* that line heads columns of kx, ky and kz */
} Reading;

static bool names_three_columns(const char *line) {
    char letters[24] = "";
    for (size_t used = 0; *line && *line != '\n' && used + 1 < sizeof letters; line++)
        if (isalpha((unsigned char)*line))
            letters[used++] = (char)tolower(*line);
    return strcmp(letters, "kxkykz") == 0 || strcmp(letters, "permxpermypermz") == 0;
}

static int skip_titles(TextFile *text, Reading *reading) {
    for (int titles = 0, next = 0; (next = text_skip_blanks(text)) != EOF && !values_line_is_data(text);
         text_skip_line(text)) {
        const char *content = text->at + strspn(text->at, ",;\" \t");
        if (next == '#' || *content == '\n')
            continue;
        if (++titles > MOST_TITLE_LINES || memchr(text->at, '\0', MIN(text->end - text->at, 64)))
            return REFUSE_AT(text, text->line, "%s",
                             "this does not look like a table of numbers; --format names the format");
        reading->last_title = text->line;
        reading->by_columns = names_three_columns(text->at);
    }
    return MRCM_OK;
}

static int read_blocks(const Request *request, Values *values, Field *field, int64_t *count) {
    const int64_t cells = box_size(box_of(field->grid));
    Filler filler = {box_of(field->grid), field->block, field->values[0]};
    int64_t repeat = 0, block = 0;
    double value = 0;
    for (;;) {
        TRY(values_next(values, &repeat, &value));
        if (repeat == 0)
            break;
        while (block < 2 && cells > 0 && filler.count + repeat > cells) {
            repeat -= cells - filler.count;
            filler_put_many(&filler, cells - filler.count, &value);
            if (++block == field->components)
                TRY(field_grow(request, field));
            filler = (Filler){filler.box, filler.kept, field->values[block]};
        }
        if (repeat == 1)
            filler_put(&filler, value);
        else
            filler_put_many(&filler, repeat, &value);
    }
    *count = block * cells + filler.count;
    return MRCM_OK;
}

static int read_columns(const Request *request, Reading *reading, Field *field) {
    while (field->components < 3)
        TRY(field_grow(request, field));
    return values_read_columns(&reading->values, 3, (int[]){0, 1, 2}, field, &reading->count);
}

static int read_once(const Request *request, TextFile *text, bool force_decimal_comma, Field *field, Reading *reading) {
    *reading = (Reading){.values = {.text = text}};
    field_release(field);
    TRY(skip_titles(text, reading));
    reading->values.decimal_comma = force_decimal_comma || values_line_has_decimal_commas(text);
    if (request->grid[0])
        TRY(field_shape(request, request->grid, field));
    reading->by_columns &= request->grid[0] > 0;
    return reading->by_columns ? read_columns(request, reading, field)
                               : read_blocks(request, &reading->values, field, &reading->count);
}

static bool fills_grid(const Request *request, const Reading *reading) {
    const int64_t cells = box_size(box_of(request->grid));
    return cells > 0 && ((reading->count == cells && !reading->by_columns) || reading->count == 3 * cells);
}

static int refuse_count(const Request *request, const Reading *reading) {
    const int *n = request->grid;
    char rows[96] = "", title[64] = "";
    if (reading->values.row_length > 0)
        snprintf(rows, sizeof rows, " in %lld rows of %lld", (long long)reading->values.rows,
                 (long long)reading->values.row_length);
    if (reading->last_title)
        snprintf(title, sizeof title, " after the title on line %lld", (long long)reading->last_title);
    if (!n[0])
        return REFUSE(request->context,
                      "%s: a bare array does not say its grid: give it with --grid. It has %lld values%s%s",
                      request->path, (long long)reading->count, rows, title);
    return REFUSE(
        request->context,
        "%s: it has %lld values%s%s, but a grid of %dx%dx%d needs %lld, or three times that for kx, ky and kz",
        request->path, (long long)reading->count, rows, title, n[0], n[1], n[2], (long long)box_size(box_of(n)));
}

/* A single column of decimal commas looks like two columns, and only the count tells them apart. */
static bool retry_with_decimal_commas(const Request *request, TextFile *text, Field *field, Reading *reading) {
    Reading second;
    text_close(text);
    const bool fits = text_open(request->context, request->path, text) == MRCM_OK &&
                      read_once(request, text, true, field, &second) == MRCM_OK && fills_grid(request, &second);
    if (request->context->status == MRCM_ERROR_INPUT)
        context_enter(request->context);
    if (fits)
        *reading = second;
    return fits;
}

int table_read(const Request *request, TextFile *text, Field *field) {
    const int *n = request->grid;
    Reading reading;
    TRY(read_once(request, text, false, field, &reading));
    const bool may_retry = n[0] && !reading.values.decimal_comma && reading.values.inner_commas > 0;
    if (!fills_grid(request, &reading) && !(may_retry && retry_with_decimal_commas(request, text, field, &reading))) {
        TRY(request->context->status);
        return refuse_count(request, &reading);
    }
    if (!reading.by_columns && field->components == 3 && reading.values.row_length == 3 &&
        (n[0] != 3 || reading.last_title))
        return REFUSE(request->context,
                      "%s: it has a row of three values for each cell, which may be three columns or three blocks: "
                      "head columns of permeability with the line kx,ky,kz",
                      request->path);
    if (reading.values.row_length == n[1] && reading.values.rows == n[0] && n[0] != n[1] && n[0] > 1 && n[1] > 1)
        report_note(request->notes,
                    "%s: it has %d rows of %d values, but a row runs along x: should the grid be %dx%d?", request->path,
                    n[0], n[1], n[1], n[0]);
    return values_check_commas(&reading.values, request);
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
