#include "io/formats/text/cell_rows.h"

#include "io/field/quantities.h"
#include "io/field/values.h"
#include "io/formats/text/lattice.h"

#include <math.h>
#include <string.h>

/* Points that fill less of their lattice than this are scattered. */
static const double LEAST_FILLED = 0.05;

typedef struct {
    const Request *request;
    Selection selection;
    TextFile *text;
    int64_t first_line;
    Values values;
    const int *position;                       /* the columns that place a row, or NULL */
    double point[3], value[TENSOR_COMPONENTS]; /* a cross term without a column stays 0 */
    bool ended;
} Body;

static bool has_decimal_commas(const Body *body) {
    TextFile *text = body->text;
    const bool may = body->selection.columns == 1 || values_line_has_decimal_commas(text);
    const size_t visible = text->end - text->at;
    const char separator = body->selection.separator;
    if (separator == ';' || separator == '\t' || (separator && may))
        return may || memchr(text->at, ',', visible);
    return may && memchr(text->at, ',', visible) && !memchr(text->at, '.', visible);
}

static int start_pass(Body *body, const int *position) {
    if (body->text->line != body->first_line || body->ended)
        TRY(text_return_to(body->text, body->first_line));
    body->values = (Values){body->text, has_decimal_commas(body)};
    body->position = position;
    body->ended = false;
    memset(body->point, 0, sizeof body->point);
    return MRCM_OK;
}

static inline bool is_among(int place, const int *places) {
    return places && (places[0] == place || places[1] == place || places[2] == place);
}

static int refuse_row(const Body *body, int64_t repeat) {
    const TextFile *text = body->text;
    if (repeat > 1)
        return REFUSE_AT(text, text->line, "%s", "columns cannot have repeat counts");
    return REFUSE_AT(text, text->line, "this row, or the one before, does not have %d values", body->selection.columns);
}

/* A long row may be wrapped over several lines, but no line may run on into the next row. */
static inline int read_row(Body *body) {
    const Selection *selection = &body->selection;
    for (int place = 0; place < selection->columns; place++) {
        int64_t repeat = 0;
        double value = 0;
        if (selection->separator)
            body->values.word_end = (char)(is_among(place, selection->value) || is_among(place, selection->value + 3) ||
                                                   is_among(place, body->position)
                                               ? 0
                                               : selection->separator);
        TRY(values_next(&body->values, &repeat, &value));
        body->ended = repeat == 0;
        if (body->ended && place == 0)
            return MRCM_OK;
        if (repeat != 1 || (place == 0 && selection->columns > 1 && body->values.in_row > 1))
            return refuse_row(body, repeat);
        for (int c = 0; c < selection->components; c++)
            if (selection->value[c] == place)
                body->value[c] = value;
        for (int axis = 0; body->position && axis < 3; axis++)
            if (body->position[axis] == place)
                body->point[axis] = value;
    }
    return MRCM_OK;
}

/* GSLIB's programs take 1e21 for a missing value. */
static inline int check_value(const Body *body, double value) {
    if (value == 1e21 && !(body->request->nodata && *body->request->nodata == value))
        return REFUSE_AT(body->text, body->text->line, "%s",
                         "1e21 marks a missing value: --nodata 1e21 makes such cells inactive");
    return MRCM_OK;
}

/* At least 1, so that rows can be divided by it. */
static int64_t count_cells(const int grid[3]) {
    const int64_t cells = box_size(box_of(grid));
    return MAX(cells, 1);
}

static int shape(const Body *body, const int grid[3], Field *field) {
    TRY(field_shape(body->request, grid, field));
    while (field->components < body->selection.components)
        TRY(field_grow(body->request, field));
    return MRCM_OK;
}

/* Fills the field from the rows after the first `skipped`, and counts all rows. */
static int fill_in_order(Body *body, int64_t skipped, Field *field, int64_t *rows) {
    Filler filler[TENSOR_COMPONENTS];
    for (int c = 0; c < field->components; c++)
        filler[c] = (Filler){box_of(field->grid), field->block, field->values[c], .count = -skipped};
    TRY(start_pass(body, NULL));
    for (*rows = 0;; ++*rows) {
        TRY(read_row(body));
        if (body->ended)
            return MRCM_OK;
        for (int c = 0; c < field->components; c++) {
            TRY(check_value(body, body->value[c]));
            filler_put(&filler[c], body->value[c]);
        }
    }
}

static int read_in_order(Body *body, const int grid[3], Field *field) {
    const Request *request = body->request;
    const int columns = body->selection.columns;
    int64_t rows = 0;
    if (!grid[0])
        return REFUSE(request->context,
                      "%s: its header does not say its grid, and it has no columns x and y: give it with --grid",
                      request->path);
    TRY(values_check_room(body->text, grid, columns));
    TRY(shape(body, grid, field));
    const int64_t cells = count_cells(grid);
    const int guess = field->offered[CHOOSE_REALISATION] ? 0 : MAX(request->chosen[CHOOSE_REALISATION] - 1, 0);
    const bool may_hold_it = (double)guess * (double)cells < (double)body->text->size;
    TRY(fill_in_order(body, may_hold_it ? guess * cells : 0, field, &rows));
    if (rows == 0 || rows % cells != 0 || (rows > cells && field->offered[CHOOSE_REALISATION]))
        return REFUSE(request->context, "%s: it has %lld values, but %d for each of %dx%dx%d cells make %lld",
                      request->path, (long long)rows * columns, columns, grid[0], grid[1], grid[2],
                      (long long)cells * columns);
    if (rows == cells && guess > 0)
        return fill_in_order(body, 0, field, &rows);
    return field_choose(request, CHOOSE_REALISATION, rows / cells, field, &(int){0});
}

/* What the positions of all rows say. */
typedef struct {
    Lattice lattice;
    int grid[3];
    bool starts_along_x;
} Survey;

static int survey_positions(Body *body, const int position[3], Survey *survey) {
    double first_x = 0;
    lattice_release(&survey->lattice);
    TRY(start_pass(body, position));
    for (;;) {
        TRY(read_row(body));
        if (body->ended)
            break;
        if (survey->lattice.points == 0)
            first_x = body->point[0];
        if (survey->lattice.points == 1)
            survey->starts_along_x = position[0] < 0 || body->point[0] != first_x;
        TRY(lattice_add(&survey->lattice, body->point));
    }
    lattice_finish(&survey->lattice, survey->grid);
    return MRCM_OK;
}

/* Whether the rows can be placed on the survey's grid, once or as whole realisations. */
static bool is_a_grid(const Survey *survey, const int known[3]) {
    const int64_t cells = count_cells(survey->grid), rows = survey->lattice.points;
    if (survey->lattice.scattered || rows == 0 || (double)rows < LEAST_FILLED * (double)cells)
        return false;
    if (known[0] && memcmp(known, survey->grid, sizeof survey->grid) != 0)
        return rows == cells;
    return rows <= cells || (rows % cells == 0 && cells > 1);
}

static int take_spacing(const Body *body, const Lattice *lattice, Field *field) {
    const Request *request = body->request;
    const Selection *selection = &body->selection;
    if (selection->in_degrees && !request->cell_given)
        return REFUSE(request->context, "%s: its coordinates are in degrees: give the size of its cells with --cell",
                      request->path);
    for (int axis = 0; axis < 3; axis++) {
        const double spacing = lattice_spacing(lattice, axis);
        if (isnan(spacing) && !request->cell_given)
            return REFUSE(request->context,
                          "%s: its %c coordinates are not evenly spaced: use a deck with D%cV, or give --cell to take "
                          "them as even",
                          request->path, "xyz"[axis], "XYZ"[axis]);
        if (spacing > 0) {
            field->cell[axis] = spacing;
            field->origin[axis] = lattice->along[axis].at[0] - spacing / 2;
        }
    }
    field->y_rises = selection->coordinate[1] >= 0 ? "north" : field->y_rises;
    field->z_rises = selection->coordinate[2] < 0 ? field->z_rises : selection->z_is_depth ? "down" : "up";
    return field_name_lengths(request, selection->length_unit, field);
}

static int check_indices(const Request *request, const Lattice *lattice) {
    for (int axis = 0; axis < 3; axis++)
        if (lattice->along[axis].count > 1 && lattice_spacing(lattice, axis) != 1)
            return REFUSE(request->context, "%s: its indices along %c do not go up in steps of 1", request->path,
                          "xyz"[axis]);
    return MRCM_OK;
}

static int place_row(const Body *body, const Lattice *lattice, Field *field) {
    int at[3];
    lattice_locate(lattice, body->point, at);
    if (!box_holds(field->block, at))
        return MRCM_OK;
    const int64_t cell = box_index(field->block, at);
    if (!field->missing[cell])
        return REFUSE_AT(body->text, body->text->line, "cell " CELL_FORMAT " has a row already", CELL_ARGUMENTS(at));
    field->missing[cell] = false;
    for (int c = 0; c < field->components; c++) {
        TRY(check_value(body, body->value[c]));
        field->values[c][cell] = body->value[c];
    }
    return MRCM_OK;
}

static int read_by_position(Body *body, const Survey *survey, Field *field) {
    const Request *request = body->request;
    const int64_t cells = count_cells(survey->grid), rows = survey->lattice.points;
    int realisation = 0;
    if (rows < cells && !request->nodata)
        return REFUSE(request->context,
                      "%s: it has rows for only %lld of its %dx%dx%d cells: --nodata nan makes the others inactive",
                      request->path, (long long)rows, survey->grid[0], survey->grid[1], survey->grid[2]);
    TRY(body->position == body->selection.index ? check_indices(request, &survey->lattice)
                                                : take_spacing(body, &survey->lattice, field));
    TRY(field_choose(request, CHOOSE_REALISATION, rows / cells, field, &realisation));
    TRY(shape(body, survey->grid, field));
    TRY(field_track_missing(request, field));
    field->order = "by the position in each row, ascending";
    memset(field->missing, true, box_size(field->block));
    TRY(start_pass(body, body->position));
    for (int64_t row = 0; row < rows; row++) {
        TRY(read_row(body));
        if (row / cells == realisation)
            TRY(place_row(body, &survey->lattice, field));
    }
    return MRCM_OK;
}

static int count_axes(const int position[3]) {
    return (position[0] >= 0) + (position[1] >= 0) + (position[2] >= 0);
}

static int read_body(Body *body, const int known[3], Survey *survey, Field *field) {
    const Request *request = body->request;
    const int *const positions[] = {body->selection.coordinate, body->selection.index};
    for (int p = 0; p < 2; p++) {
        if (count_axes(positions[p]) < (known[0] ? 2 : 1 + p))
            continue;
        if (body->position)
            report_note(request->notes, "%s: its coordinates lie on no grid of boxes, and were not used",
                        request->path);
        TRY(survey_positions(body, positions[p], survey));
        if (is_a_grid(survey, known))
            return read_by_position(body, survey, field);
    }
    if (body->position && survey->lattice.points == 0)
        return REFUSE(request->context, "%s: it has no rows under its header", request->path);
    if (body->position && (!known[0] || (known[0] > 1 && !survey->starts_along_x)))
        return REFUSE(request->context,
                      "%s: the positions of its %lld rows are scattered or repeated, and lie on no grid%s",
                      request->path, (long long)survey->lattice.points, known[0] ? " of the size that is given" : "");
    if (body->position)
        report_note(request->notes,
                    "%s: its positions lie on no grid of boxes: the rows were taken in order, x fastest",
                    request->path);
    return read_in_order(body, known, field);
}

int cell_rows_read(const CellColumns *columns, TextFile *text, const int grid[3], Field *field) {
    const Request *request = columns->request;
    const int *known = grid[0] ? grid : request->grid;
    Body body = {request, .text = text, .first_line = text->line};
    Survey survey = {{request->context}};
    TRY(cell_columns_select(columns, &body.selection, field));
    const int status = read_body(&body, known, &survey, field);
    lattice_release(&survey.lattice);
    TRY(status);
    if (grid[0] && memcmp(grid, field->grid, sizeof field->grid) != 0)
        return REFUSE(request->context, "%s: its header names %dx%dx%d cells, but its positions make %dx%dx%d",
                      request->path, grid[0], grid[1], grid[2], field->grid[0], field->grid[1], field->grid[2]);
    return values_check_commas(&body.values, request);
}

int cell_rows_find_coordinates(const Request *request, TextFile *text, int width, bool *found) {
    Body body = {request, {width}, text, text->line};
    Survey survey = {{request->context}};
    int status = MRCM_OK;
    *found = false;
    for (int axes = 2; axes <= MIN(3, width - 1) && status == MRCM_OK && !*found; axes++) {
        status = survey_positions(&body, (int[]){0, 1, axes == 3 ? 2 : -1}, &survey);
        *found = !survey.lattice.scattered && (survey.grid[0] > 1) + (survey.grid[1] > 1) + (survey.grid[2] > 1) > 1 &&
                 survey.lattice.points == box_size(box_of(survey.grid));
    }
    lattice_release(&survey.lattice);
    return status;
}
