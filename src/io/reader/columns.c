#include "io/reader/columns.h"

#include "base/parse.h"
#include "io/field/values.h"

#include <string.h>
#include <strings.h>

/* In the order in which a header is tried. A run of blanks is one separator. */
static const char SEPARATORS[] = ",;\t| ";

/* Cuts one field out of `*line` in place: trimmed, and without its quotes. */
static char *cut_field(char **line, char separator) {
    char *in = *line;
    while (*in == ' ' || (*in == '\t' && separator != '\t'))
        in++;
    char *start = in, *out = in, *end = in;
    for (bool quoted = false, opened = *in == '"'; *in && (quoted || *in != separator); in++) {
        if (opened && *in == '"' && !(quoted && in[1] == '"'))
            quoted = !quoted;
        else {
            in += quoted && *in == '"';
            *out++ = *in;
            end = quoted || !is_blank(*in) ? out : end;
        }
    }
    *line = *in ? in + 1 : NULL;
    *end = '\0';
    return start;
}

/* Empty fields at the end do not count. */
static void split(const char *line, char separator, Fields *fields) {
    char *rest = memcpy(fields->text, line, strlen(line) + 1);
    fields->count = 0;
    while (rest && fields->count < MOST_FIELDS)
        fields->field[fields->count++] = cut_field(&rest, separator);
    while (fields->count > 0 && !*fields->field[fields->count - 1])
        fields->count--;
}

static const char *show(const char *field, char shown[64]) {
    return text_show(field, strlen(field), shown);
}

/* ---- The header ---- */

static int column_named(const ColumnSet *set, const char *field) {
    for (int c = 0; c < set->count; c++)
        if (strcasecmp(field + strspn(field, "# "), set->names[c]) == 0)
            return c;
    return -1;
}

static int count_names(const Columns *columns) {
    int found = 0;
    for (int f = 0; f < columns->row.count; f++)
        found += column_named(columns->set, columns->row.field[f]) >= 0;
    return found;
}

static int refuse_header(const Columns *columns, int column) {
    return REFUSE_AT(&columns->text, columns->line, "the header needs exactly one column '%s'",
                     columns->set->names[column]);
}

static int place_columns(Columns *columns, Report *notes) {
    char shown[64];
    columns->fields = columns->row.count;
    for (int c = 0; c < MOST_COLUMNS; c++)
        columns->place[c] = -1;
    for (int f = 0; f < columns->fields; f++) {
        const char *field = columns->row.field[f];
        const int column = column_named(columns->set, field);
        if (column >= 0 && columns->place[column] >= 0)
            return refuse_header(columns, column);
        if (column >= 0)
            columns->place[column] = f;
        else if (*field)
            report_note(notes, "%s: the column '%s' is not used", columns->text.path, show(field, shown));
    }
    return MRCM_OK;
}

/* The header may be a comment, as NumPy writes it. */
static int find_header(Columns *columns, Report *notes) {
    const ColumnSet *set = columns->set;
    TextFile *text = &columns->text;
    for (columns->line = text->line; text_read_line(text, columns->header) >= 0; columns->line = text->line)
        for (const char *separator = SEPARATORS; *separator; separator++) {
            const bool is_comment = *columns->header == '#';
            split(columns->header + strspn(columns->header, "# "), columns->separator = *separator, &columns->row);
            const int names = count_names(columns);
            if (names >= set->enough && (*separator != ' ' || names == columns->row.count))
                return place_columns(columns, notes);
            if (!is_comment && set->is_item(&columns->row))
                return REFUSE_AT(text, columns->line, "a %s comes before the header, %s", set->item, set->header);
        }
    return REFUSE(text->context, "%s: it has no header line, which must name the columns %s", text->path, set->header);
}

int columns_open(Context *context, const char *path, const ColumnSet *set, Report *notes, Columns *columns) {
    *columns = (Columns){.set = set};
    TRY(text_open(context, path, &columns->text));
    return find_header(columns, notes);
}

void columns_close(Columns *columns) {
    text_close(&columns->text);
}

int columns_require(const Columns *columns, int first, int last) {
    for (int column = first; column <= last; column++)
        if (columns->place[column] < 0)
            return refuse_header(columns, column);
    return MRCM_OK;
}

/* ---- Rows ---- */

/* Joined files repeat their header. A line that starts with '#' is a comment, unless that may be a name's start. */
static int judge_line(Columns *columns, const char *line, bool *is_row) {
    const Fields *row = &columns->row;
    split(line, columns->separator, &columns->row);
    *is_row = row->count > 0 && *line != '#' && strcmp(line, columns->header) != 0;
    if (*line == '#' && row->count <= columns->fields && columns->set->is_item(row))
        return REFUSE_AT(&columns->text, columns->line,
                         "this may be a comment or a %s: delete the line, or mend or quote its first field",
                         columns->set->item);
    if (*is_row && row->count > columns->fields)
        return REFUSE_AT(&columns->text, columns->line, "it has %d fields, but the header has %d", row->count,
                         columns->fields);
    return MRCM_OK;
}

int columns_next(Columns *columns, bool *found) {
    TextFile *text = &columns->text;
    char line[LONGEST_TOKEN + 1];
    for (*found = false; !*found;) {
        columns->line = text->line;
        const int length = text_read_line(text, line);
        if (length < 0)
            break;
        if (length > LONGEST_TOKEN || (size_t)length != strlen(line))
            return REFUSE_AT(text, columns->line, "it is binary, or longer than the limit of %d characters",
                             LONGEST_TOKEN);
        TRY(judge_line(columns, line, found));
    }
    return text->context->status;
}

int columns_blame(const Columns *columns, int status) {
    char place[MESSAGE_SIZE / 2];
    if (status == MRCM_OK)
        return MRCM_OK;
    snprintf(place, sizeof place, "%s: line %lld", columns->text.path, (long long)columns->line);
    return context_blame(columns->text.context, status, place);
}

/* ---- Fields ---- */

bool columns_has(const Columns *columns, int column) {
    const int place = columns->place[column];
    return place >= 0 && place < columns->row.count && *columns->row.field[place];
}

int columns_text(const Columns *columns, int column, const char **text) {
    if (!columns_has(columns, column))
        return REFUSE_AT(&columns->text, columns->line, "its %s is missing", columns->set->names[column]);
    *text = columns->row.field[columns->place[column]];
    return MRCM_OK;
}

static int refuse_field(const Columns *columns, int column, const char *complaint) {
    char shown[64];
    return REFUSE_AT(&columns->text, columns->line, "the %s '%s' is %s", columns->set->names[column],
                     show(columns->row.field[columns->place[column]], shown), complaint);
}

/* A comma in a number is a decimal mark, unless it could as well mark thousands where it need not be one. */
static bool parse_field(Columns *columns, char *field, double *value) {
    char *comma = strchr(field, ',');
    if (comma && columns->separator != ';' && could_mark_thousands(field, ','))
        return false;
    columns->has_comma |= comma != NULL;
    columns->has_point |= strchr(field, '.') != NULL;
    if (comma)
        *comma = '.';
    const bool valid = parse_number(field, value);
    if (comma)
        *comma = ',';
    return valid;
}

int columns_number(Columns *columns, int column, double *value) {
    const char *field = NULL;
    TRY(columns_text(columns, column, &field));
    if (!parse_field(columns, (char *)field, value))
        return refuse_field(columns, column, "not a plain number");
    if (columns->has_comma && columns->has_point)
        return REFUSE_AT(&columns->text, columns->line, "%s",
                         "some numbers hold a comma and some a point, so one of them marks thousands");
    return MRCM_OK;
}

int columns_index(Columns *columns, int column, int *index) {
    double value = 0;
    TRY(columns_number(columns, column, &value));
    const char *field = columns->row.field[columns->place[column]];
    if (columns->separator == ';' && (could_mark_thousands(field, '.') || could_mark_thousands(field, ',')))
        return refuse_field(columns, column, "not a plain number: its mark may stand for thousands");
    if (!(value >= 1 && value <= INT32_MAX && value == (int)value))
        return refuse_field(columns, column, "not an index from 1");
    *index = (int)value - 1;
    return MRCM_OK;
}

int columns_choice(const Columns *columns, int column, const char *const *words, int count, const char *wanted,
                   int *choice) {
    const char *field = NULL;
    TRY(columns_text(columns, column, &field));
    for (*choice = 0; *choice < count; ++*choice)
        if (strcasecmp(field, words[*choice]) == 0)
            return MRCM_OK;
    return refuse_field(columns, column, wanted);
}
