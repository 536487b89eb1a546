/* Wells from CSV. The header names the columns, in any order; a title may come before it. */
#include "io/reader/wells_csv.h"
#include "base/parse.h"
#include "io/field/values.h"

#include <string.h>
#include <strings.h>

static const char *const COLUMNS[] = {"name", "i", "j", "k1", "k2", "control", "value", "radius"};
enum { NAME, I, J, K1, K2, CONTROL, VALUE, RADIUS, NEEDED, MOST_FIELDS = 64, MOST_WELLS = 100000 };

typedef struct {
    int count;
    char *field[MOST_FIELDS];
    char text[LONGEST_TOKEN + 1];
} Row;

/* Cuts one field out of `*line` in place: trimmed, and without its quotes. */
static char *cut_field(char **line, char separator) {
    char *in = *line + strspn(*line, separator == '\t' ? " " : " \t"), *start = in, *out = in, *end = in;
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
static void split(const char *line, char separator, Row *row) {
    char *rest = memcpy(row->text, line, strlen(line) + 1);
    row->count = 0;
    while (rest && row->count < MOST_FIELDS)
        row->field[row->count++] = cut_field(&rest, separator);
    while (row->count > 0 && !*row->field[row->count - 1])
        row->count--;
}

typedef struct {
    char separator;
    int fields, column[NEEDED];
    bool has_comma, has_point; /* in the numbers so far */
} Header;

/* Returns how many of the columns the line names. */
static int match_header(const char *line, char separator, Header *header) {
    Row row;
    int found = 0;
    split(line, separator, &row);
    *header = (Header){.separator = separator, .fields = row.count};
    for (int c = 0; c < NEEDED; c++) {
        int matches = 0;
        for (int f = 0; f < row.count; f++)
            if (strcasecmp(row.field[f] + strspn(row.field[f], "# "), COLUMNS[c]) == 0 && matches++ == 0)
                header->column[c] = f;
        if (matches != 1)
            header->column[c] = -1;
        found += matches == 1;
    }
    return found;
}

static void note_unused_columns(const TextFile *text, const char *line, const Header *header, Report *notes) {
    char shown[64];
    Row row;
    split(line, header->separator, &row);
    for (int f = 0; f < row.count; f++) {
        bool used = !*row.field[f];
        for (int c = 0; c < NEEDED; c++)
            used |= header->column[c] == f;
        if (!used)
            report_note(notes, "%s: the column '%s' is not used", text->path,
                        text_show(row.field[f], strlen(row.field[f]), shown));
    }
}

static bool looks_like_well(const char *line, char separator) {
    Row row;
    split(line, separator, &row);
    for (int f = 0; f < row.count && row.count >= NEEDED; f++)
        if (strcasecmp(row.field[f], "rate") == 0 || strcasecmp(row.field[f], "bhp") == 0)
            return true;
    return false;
}

static int find_header(TextFile *text, char *line, Header *header) {
    for (int64_t number = text->line; text_read_line(text, line) >= 0; number = text->line)
        for (const char *separator = ",;\t|"; *separator; separator++) {
            const int found = match_header(line, *separator, header);
            for (int c = 0; c < NEEDED && found > NEEDED / 2; c++)
                if (header->column[c] < 0)
                    return REFUSE_AT(text, number, "the header needs exactly one column '%s'", COLUMNS[c]);
            if (found == NEEDED)
                return MRCM_OK;
            if (looks_like_well(line, *separator))
                return REFUSE_AT(text, number, "%s",
                                 "a well comes before the header, name,i,j,k1,k2,control,value,radius");
        }
    return REFUSE(text->context,
                  "%s: it has no header line, which must name the columns name,i,j,k1,k2,control,value,radius",
                  text->path);
}

/* A comma in a number is a decimal mark, unless it could as well mark thousands where it need not be one. */
static bool parse_cell(char *cell, Header *header, double *value) {
    char *comma = strchr(cell, ',');
    if (header->separator != ';' && could_mark_thousands(cell, ','))
        return false;
    header->has_comma |= comma != NULL;
    header->has_point |= strchr(cell, '.') != NULL;
    if (comma)
        *comma = '.';
    const bool valid = parse_number(cell, value);
    if (comma)
        *comma = ',';
    return valid;
}

static int read_well(const TextFile *text, int64_t number, Header *header, const Row *row, WellEntry *well) {
    double value[NEEDED] = {0};
    char shown[64];
    if (row->count > header->fields)
        return REFUSE_AT(text, number, "it has %d fields, but the header has %d", row->count, header->fields);
    for (int c = 0; c < NEEDED; c++) {
        if (header->column[c] >= row->count || !*row->field[header->column[c]])
            return REFUSE_AT(text, number, "its %s is missing", COLUMNS[c]);
        char *cell = row->field[header->column[c]];
        text_show(cell, strlen(cell), shown);
        if (c == CONTROL && strcasecmp(cell, "rate") != 0 && strcasecmp(cell, "bhp") != 0)
            return REFUSE_AT(text, number, "the control '%s' is neither rate nor bhp", shown);
        if (c == CONTROL)
            value[c] = strcasecmp(cell, "rate") == 0 ? MRCM_RATE : MRCM_BHP;
        else if (c != NAME && !parse_cell(cell, header, &value[c]))
            return REFUSE_AT(text, number, "the %s '%s' is not a plain number", COLUMNS[c], shown);
        if (c >= I && c <= K2 && !(value[c] >= 1 && value[c] <= INT32_MAX && value[c] == (int)value[c]))
            return REFUSE_AT(text, number, "the %s '%s' is not an index from 1", COLUMNS[c], shown);
    }
    if (header->has_comma && header->has_point)
        return REFUSE_AT(text, number, "%s",
                         "some numbers hold a comma and some a point, so one of them marks thousands");
    *well = (WellEntry){row->field[header->column[NAME]],
                        {(int)value[I] - 1, (int)value[J] - 1, (int)value[K1] - 1, (int)value[K2] - 1},
                        (int)value[CONTROL],
                        value[VALUE],
                        value[RADIUS],
                        number};
    return MRCM_OK;
}

/* Names in a legacy code page become UTF-8, read as Latin-1. */
static const char *keep_name(Arena *arena, const char *name) {
    char *copy = arena_take(arena, 2 * strlen(name) + 1, 1), *out = copy;
    for (const unsigned char *in = (const unsigned char *)name; copy && *in;) {
        int length = utf8_length(in);
        if (length == 0) {
            *out++ = (char)(0xc0 | *in >> 6);
            *out++ = (char)(0x80 | (*in++ & 0x3f));
        }
        while (length-- > 0)
            *out++ = (char)*in++;
    }
    return copy;
}

int wells_parse(Arena *arena, TextFile *text, Report *notes, WellEntry **wells, int *count) {
    char line[LONGEST_TOKEN + 1];
    Header header;
    Row row;
    TRY(find_header(text, line, &header));
    note_unused_columns(text, line, &header, notes);
    for (int64_t number = text->line, length = 0; (length = text_read_line(text, line)) >= 0; number = text->line) {
        if (length > LONGEST_TOKEN || (size_t)length != strlen(line))
            return REFUSE_AT(text, number, "it is binary, or longer than the limit of %d characters", LONGEST_TOKEN);
        split(line, header.separator, &row);
        if (row.count == 0 || (*line == '#' && row.count < NEEDED))
            continue;
        if (*line == '#')
            return REFUSE_AT(text, number, "%s",
                             "this may be a comment or a well: delete the line, or put the name in quotes");
        if (*count == MOST_WELLS)
            return REFUSE_AT(text, number, "there are more wells than the limit of %d", MOST_WELLS);
        RESERVE(text->context, *wells, *count + 1);
        WellEntry *well = &(*wells)[(*count)++];
        TRY(read_well(text, number, &header, &row, well));
        well->name = keep_name(arena, well->name);
        if (!well->name)
            return MRCM_ERROR_MEMORY;
    }
    return *count > 0 ? text->context->status : REFUSE(text->context, "%s: it lists no wells", text->path);
}
