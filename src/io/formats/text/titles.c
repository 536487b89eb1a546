#include "io/formats/text/titles.h"

#include "base/parse.h"
#include "io/field/quantities.h"
#include "io/field/values.h"
#include "io/formats/text/title_line.h"

#include <ctype.h>
#include <string.h>

enum { MOST_TITLE_LINES = 100, LONGEST_CELL = 128 };
typedef char Line[LONGEST_TOKEN + 1];

static char separator_of(const char *line) {
    const char *separator = "\t;, ";
    while (separator[1] && !strchr(line, *separator))
        separator++;
    return *separator;
}

/* Copies the cell at `*at` without quotes and outer blanks, and moves on, to NULL after the last. Between blanks,
 * a unit in brackets belongs to the name before it. */
static void next_cell(const char **at, char separator, char cell[LONGEST_CELL]) {
    const char *from = *at + strspn(*at, " ");
    size_t length = 0;
    for (bool quoted = false; *from; from++) {
        const char *next = from + strspn(from, " ");
        if (*from == separator && !quoted && !(separator == ' ' && (*next == '(' || *next == '[')))
            break;
        quoted ^= *from == '"';
        if (*from != '"' && length + 1 < LONGEST_CELL)
            cell[length++] = *from;
    }
    while (length > 0 && cell[length - 1] == ' ')
        length--;
    cell[length] = '\0';
    *at = *from ? from + 1 : NULL;
}

/* The cells of a line, without the empty ones that pad its end. */
typedef struct {
    int count, leading_empty, numbers;
    bool is_series, counts_up;
} Cells;

static Cells measure(const char *line, char separator) {
    Cells cells = {.is_series = true, .counts_up = true};
    char cell[LONGEST_CELL];
    for (int place = 0; line; place++) {
        double value = 0;
        next_cell(&line, separator, cell);
        if (!*cell) {
            cells.leading_empty += cells.count == 0;
            continue;
        }
        const int rank = place - cells.leading_empty;
        cells.count = place + 1;
        cells.numbers += scan_number(cell, cell + strlen(cell), &value) != NULL;
        cells.counts_up &= !cell[strspn(cell, "0123456789")] && value == rank;
        cells.is_series &= isdigit((unsigned char)cell[strlen(cell) - 1]) || rank >= 26 ||
                           (!cell[1] && tolower((unsigned char)*cell) == 'a' + rank);
    }
    return cells;
}

/* The first `skipped` cells are left out. `units` is a line of them under the names, or NULL. */
static void name_columns(const char *line, const char *units, int skipped, CellColumns *columns) {
    char name[LONGEST_CELL], unit[LONGEST_CELL] = "";
    columns->separator = separator_of(line);
    for (int place = 0, count = measure(line, columns->separator).count; place < count && line; place++) {
        next_cell(&line, columns->separator, name);
        *unit = '\0';
        if (units)
            next_cell(&units, columns->separator, unit);
        unit[strcspn(unit, ")]")] = '\0';
        if (place >= skipped)
            cell_columns_add(columns, name, unit + strspn(unit, "(["));
    }
}

/* Whether the names are those of coordinates or of the permeability along several axes. */
static bool heads_cells(const Request *request, const char *line) {
    CellColumns columns = {request};
    name_columns(line, NULL, 0, &columns);
    const bool has_positions = cell_columns_among(&columns, COLUMN_X) > 1 || cell_columns_among(&columns, COLUMN_I) > 1;
    return !measure(line, columns.separator).is_series &&
           (cell_columns_among(&columns, COLUMN_KX) > 1 || (has_positions && columns.count > 2));
}

static double unit_in_brackets(const char *line) {
    char unit[24];
    const char *bracket = strpbrk(line, "([");
    snprintf(unit, sizeof unit, "%.*s", bracket ? (int)MIN(strcspn(bracket + 1, ")]"), 23) : 0,
             bracket ? bracket + 1 : "");
    return strlen(unit) > 1 ? square_metres_in(unit) : 0;
}

/* The lines that may be the header and its units. */
typedef struct {
    Line header, units;
    bool heads_cells;
} Candidate;

static void consider(const Request *request, const char *line, Candidate *candidate) {
    const char *names = line + strspn(line, *line == '#' ? "# " : "");
    const char separator = separator_of(candidate->header);
    const bool is_sure = heads_cells(request, names);
    if (is_sure || (!candidate->heads_cells && (*line != '#' || request->variable))) {
        snprintf(candidate->header, sizeof candidate->header, "%s", names);
        candidate->heads_cells = is_sure;
        *candidate->units = '\0';
    } else if (candidate->heads_cells && *line != '#' && separator_of(line) == separator)
        snprintf(candidate->units, sizeof candidate->units, "%s", line);
}

/* Under a header, a row may start with a word, such as the name of a facies. */
static bool is_first_row(TextFile *text, const char *line, const Candidate *candidate) {
    if (values_line_is_data(text))
        return true;
    if (!candidate->heads_cells || *line == '#')
        return false;
    const char separator = separator_of(candidate->header);
    const Cells cells = measure(line, separator);
    return cells.numbers > 1 && cells.count == measure(candidate->header, separator).count;
}

static int pass_titles(const Request *request, TextFile *text, Candidate *candidate, Titles *titles) {
    Line line;
    for (int count = 0;;) {
        text_peek_line(text, line);
        const char *content = line + strspn(line, " ");
        if (text_skip_blanks(text) == EOF || is_first_row(text, content, candidate))
            return MRCM_OK;
        const bool is_title = *text->at != '#' && (line[strspn(line, ",;\" \t")] || !*text->at);
        if (is_title && (++count > MOST_TITLE_LINES || memchr(text->at, '\0', MIN(text->end - text->at, 64))))
            return REFUSE_AT(text, text->line, "%s",
                             "this does not look like a table of numbers; --format names the format");
        if (is_title || *text->at == '#')
            consider(request, content, candidate);
        if (is_title) {
            titles->last_line = text->line;
            titles->square_metres = MAX(titles->square_metres, unit_in_brackets(line));
        }
        titles->names_layers |= title_names_layers(line);
        TRY(title_pass(request, text));
    }
}

/* The first two rows of numbers, from their first columns on. The text is left at the first. */
static int peek_rows(TextFile *text, Line rows[2]) {
    const int64_t line = text->line;
    TRY(text_return_to(text, line));
    for (int r = 0; r < 2; r++)
        do {
            text_peek_line(text, rows[r]);
            text_skip_line(text);
        } while ((!rows[r][strspn(rows[r], ",;\" \t")] || *rows[r] == '#') && text->at < text->end);
    return text_return_to(text, line);
}

/* pandas numbers the columns in a row that starts with an empty cell, above the labels of the rows. Other numbers
 * there may be a row that lacks its first value, unless a grid will tell. */
static bool numbers_head_labelled_rows(const Request *request, Line rows[2]) {
    const char separator = separator_of(rows[0]);
    const Cells first = measure(rows[0], separator), second = measure(rows[1], separator);
    const bool is_cut = strlen(rows[1]) > LONGEST_TOKEN - LONGEST_CELL;
    return first.leading_empty == second.leading_empty + 1 && second.numbers > 1 &&
           (first.count == second.count || is_cut) && (first.counts_up || (request->grid[0] && separator != '\t'));
}

/* A header of numbers after one word is pandas's, if they count up. Otherwise it may be a row with a slip in it. */
static void judge_numbers_in_header(const char *header, char separator, Cells values, Titles *titles) {
    const Cells names = measure(header, separator);
    const char *rest = strchr(header, separator);
    if (!rest || names.numbers == 0 || names.numbers < values.count - values.leading_empty - 1 ||
        (names.count != values.count && separator != ' ') || names.leading_empty > values.leading_empty)
        return;
    if (names.count == values.count && names.count > 2 && measure(rest + 1, separator).counts_up)
        titles->is_series = titles->rows_are_labelled = true;
    else
        titles->ends_like_row = names.numbers > 1 || separator != ' ';
}

static void take_header(const Candidate *candidate, const char *row, Titles *titles) {
    CellColumns *columns = &titles->columns;
    const char separator = separator_of(candidate->header);
    const Cells names = measure(candidate->header, separator),
                values = measure(row, (char)(strchr(row, separator) ? separator : separator_of(row)));
    /* R leaves out the name of the column of labels. */
    if (values.count == names.count + 1 && *row == '"' && *candidate->header == '"')
        cell_columns_add(columns, "", "");
    name_columns(candidate->header, *candidate->units ? candidate->units : NULL,
                 MIN(names.leading_empty, values.leading_empty), columns);
    const bool matches = columns->count == values.count - values.leading_empty;
    const Column *label = &columns->of[COLUMN_ROW_LABEL];
    titles->is_series = names.is_series;
    titles->names_cells = candidate->heads_cells && (matches || columns->others == 0);
    titles->rows_are_labelled = matches && label->present && label->place == 0 && columns->count > 1;
    judge_numbers_in_header(candidate->header, separator, values, titles);
}

int titles_read(const Request *request, TextFile *text, Titles *titles) {
    Candidate candidate = {"", "", false};
    Line rows[2];
    *titles = (Titles){.columns = {request}};
    TRY(pass_titles(request, text, &candidate, titles));
    TRY(peek_rows(text, rows));
    if (*candidate.header)
        take_header(&candidate, rows[0] + strspn(rows[0], " "), titles);
    const Cells first = measure(rows[0], separator_of(rows[0]));
    titles->first_row_counts = first.counts_up && first.numbers > 1;
    if (first.numbers <= 3)
        values_leading(rows[0], 3, titles->first_row);
    titles->counts_over_reals = titles->first_row_counts && strchr(rows[1], '.');
    if (!titles->names_cells && numbers_head_labelled_rows(request, rows)) {
        *titles = (Titles){text->line,
                           {request},
                           .is_series = true,
                           .rows_are_labelled = true,
                           .square_metres = titles->square_metres};
        text_skip_line(text);
    }
    return MRCM_OK;
}
