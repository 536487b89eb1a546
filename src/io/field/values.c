#include "io/field/values.h"

#include "base/parse.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool separates(const char *at, bool decimal_comma) {
    return is_blank(*at) || *at == '\n' || *at == ';' || *at == '"' || *at == '#' ||
           (*at == ',' && (!decimal_comma || at[1] == '"'));
}

static size_t token_length(const TextFile *text, const char *token, bool decimal_comma) {
    const char *end = token;
    while (end < text->end && end - token < LONGEST_TOKEN && !separates(end, decimal_comma))
        end++;
    return end - token;
}

static void end_row(Values *values) {
    if (values->in_row == 0)
        return;
    values->row_length = values->rows++ == 0 || values->row_length == values->in_row ? values->in_row : -1;
    values->in_row = 0;
}

static bool parse_token(char *token, size_t length, int64_t *repeat, double *value) {
    bool defaulted = false;
    token[length] = '\0';
    if (parse_repeated(token, token + length, repeat, value, &defaulted))
        return !defaulted;
    *repeat = 1;
    return strlen(token) == length && parse_number(strcmp(token, "NA") == 0 ? "nan" : token, value);
}

bool could_mark_thousands(const char *number, char mark) {
    number += *number == '-' || *number == '+';
    const size_t before = strspn(number, "0123456789");
    return before >= 1 && before <= 3 && *number != '0' && number[before] == mark &&
           strspn(number + before + 1, "0123456789") == 3 && !number[before + 4];
}

/* What a token that is no number may be instead. */
static const char *likely_cause(const Values *values, const char *token) {
    const char *point = strchr(token, '.');
    if (isalpha((unsigned char)*token) && values->in_row > 0)
        return ": if the rows end in labels, remove them, or put # before them";
    if (point && !token[strspn(token, "0123456789.+-EeDd")] && (strchr(point + 1, '.') || strchr(point, '-')))
        return ": if these are numbers of a fixed width that touch, give their format in a first line such as "
               "INTERNAL 1 (10E12.4); if its points mark thousands, remove them";
    return "";
}

/* A word in a column that is not read. It may hold blanks, unless they are what parts the columns. */
static void pass_word(Values *values, double *value) {
    TextFile *text = values->text;
    const bool quoted = text->at > text->window && text->at[-1] == '"';
    const char ends[] = {(char)(quoted ? '"' : values->word_end), '\n', values->word_end == ' ' && !quoted ? '\t' : 0,
                         0};
    text->at += MAX(strcspn(text->at, ends), 1);
    *value = NAN;
}

/* Anything but a plain number with a decimal point. */
static int read_unusual_token(Values *values, int64_t *repeat, double *value) {
    TextFile *text = values->text;
    char token[LONGEST_TOKEN + 1], shown[64];
    const size_t length = token_length(text, text->at, values->decimal_comma);
    char *comma = memchr(memcpy(token, text->at, length), ',', length);
    token[length] = '\0';
    values->points += values->decimal_comma && memchr(token, '.', length);
    values->grouped += could_mark_thousands(token, '.');
    if (comma) {
        values->inner_commas++;
        values->thousands += could_mark_thousands(token, ',');
        *comma = '.';
    }
    if (length == LONGEST_TOKEN)
        return REFUSE_AT(text, text->line, "'%s' is longer than the limit of %d characters",
                         text_show(text->at, length, shown), LONGEST_TOKEN);
    if (parse_token(token, length, repeat, value))
        text->at += length;
    else if (values->word_end)
        pass_word(values, value);
    else
        return REFUSE_AT(text, text->line, "'%s' is not a number%s", text_show(text->at, length, shown),
                         likely_cause(values, token));
    return MRCM_OK;
}

/* A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment. */
static bool is_spreadsheet_error(const char *at) {
    return *at == '#' && (strncmp(at, "#N/A", 4) == 0 || strncmp(at, "#NAME?", 6) == 0 ||
                          (isupper((unsigned char)at[1]) && at[strcspn(at, "! \t\n")] == '!'));
}

/* Passes separators, comments and ends of rows. Returns how many cells have ended since the last value of the row. */
static int pass_separators(Values *values) {
    TextFile *text = values->text;
    int cells = 0;
    for (int next = text_skip_blanks(text); next != EOF && separates(text->at, values->decimal_comma);
         next = text_skip_blanks(text)) {
        if (is_spreadsheet_error(text->at))
            break;
        if (next == '\n' || next == '#')
            end_row(values);
        cells = values->in_row == 0 ? 0 : cells + (next == ',' || next == ';');
        if (next == '#')
            text_skip_line(text);
        else
            text->at += next == '"' && text->at[1] == ',' ? 2 : 1;
        text->line += next == '\n';
    }
    return cells;
}

__attribute__((noinline)) static int read_any_value(Values *values, int64_t *repeat, double *value) {
    TextFile *text = values->text;
    const int cells = pass_separators(values);
    char shown[64];
    *repeat = 0;
    if (text->at == text->end) {
        end_row(values);
        return text->context->status;
    }
    if (cells > 1)
        return REFUSE_AT(
            text, text->line,
            "the cell after value %lld of the row is empty: if it has no data, write nan there, and give --nodata nan",
            (long long)values->in_row);
    if (*text->at == '#')
        return REFUSE_AT(text, text->line, "'%s' is not a number",
                         text_show(text->at, strcspn(text->at, ",; \t\n"), shown));
    const char *end = values->decimal_comma ? NULL : scan_number(text->at, text->end, value);
    *repeat = 1;
    if (end && (end == text->end ? text->ended : separates(end, false))) {
        values->inner_commas += *end == ',' && is_digit(end[1]);
        text->at = (char *)end;
    } else
        TRY(read_unusual_token(values, repeat, value));
    values->in_row = MIN(values->in_row + *repeat, LARGEST_REPEAT);
    return MRCM_OK;
}

static inline bool is_usual_separator(char c) {
    return c == ' ' || c == '\n' || c == ',';
}

/* Most values are plain numbers between usual separators, well within the window. */
int values_next(Values *values, int64_t *repeat, double *value) {
    TextFile *text = values->text;
    const char *before = text->at, *start = before + 1;
    if (values->decimal_comma || text->end - before <= 2 * (ptrdiff_t)LONGEST_TOKEN || !is_usual_separator(*before))
        return read_any_value(values, repeat, value);
    while (*start == ' ' && start - before < LONGEST_TOKEN)
        start++;
    const char *end = scan_number(start, text->end, value);
    if (!end || !is_usual_separator(*end))
        return read_any_value(values, repeat, value);
    if (*before == '\n') {
        end_row(values);
        text->line++;
    }
    values->inner_commas += *end == ',' && is_digit(end[1]);
    values->in_row++;
    text->at = (char *)end;
    *repeat = 1;
    return MRCM_OK;
}

bool values_line_is_data(TextFile *text) {
    char token[LONGEST_TOKEN + 1];
    int64_t repeat = 0;
    double value = 0;
    text_skip_blanks(text);
    const char *first = text->at + strspn(text->at, ",;\" \t");
    const size_t length = token_length(text, first, false);
    if (is_spreadsheet_error(first))
        return true;
    /* A token that starts as a number does counts too, so that a slip in it is refused, not skipped. */
    return is_digit(first[*first == '-' || *first == '.'])
               ? first[1] != 'D' || is_digit(first[2]) || first[2] == '+' || first[2] == '-'
               : length > 0 && parse_token(memcpy(token, first, length), length, &repeat, &value);
}

/* As "1,5" is. */
static bool is_quoted_with_comma(const char *at) {
    const char *comma = at + 1 + strspn(at + 1, "0123456789.+-");
    return *at == '"' && *comma == ',' && comma > at + 1 && is_digit(comma[1]) &&
           comma[1 + strspn(comma + 1, "0123456789.+-eE")] == '"';
}

bool values_line_has_decimal_commas(TextFile *text) {
    bool inner_comma = false, other_separator = false, point = false, parting_comma = false, quoted = false;
    text_skip_blanks(text);
    for (const char *at = text->at; at < text->end && *at != '\n' && *at != '#'; at++) {
        if (*at == ';' || (!quoted && is_quoted_with_comma(at)))
            return true;
        quoted ^= *at == '"';
        point |= *at == '.';
        parting_comma |= *at == ',' && at[1] == ' ';
        if (at == text->at || !is_digit(at[-1]))
            continue;
        inner_comma |= *at == ',' && is_digit(at[1]);
        other_separator |= (is_blank(*at) && is_digit(at[strspn(at, " \t-")])) || (*at == '\t' && at[1] == '"');
    }
    return inner_comma && other_separator && !(point && parting_comma);
}

int values_check_room(const TextFile *text, const int grid[3], int each) {
    const double needed = (double)grid[0] * grid[1] * grid[2] * each;
    if (needed > 1e6 && needed > (double)text->size)
        return REFUSE(text->context, "%s: it has %lld bytes, too few for the %.0f values of %dx%dx%d cells", text->path,
                      (long long)text->size, needed, grid[0], grid[1], grid[2]);
    return MRCM_OK;
}

int values_leading(const char *line, int most, double *numbers) {
    const char *end = line + strlen(line);
    int count = 0;
    while (count < most && (line = scan_number(line + strspn(line, " \t,;\""), end, &numbers[count])) &&
           (line == end || strchr(" \t,;\"", *line)))
        count++;
    return count;
}

void values_unify_marks(char *line) {
    if (line[strspn(line, "0123456789+-eE,; \t")] || !strpbrk(line, "; \t") || strstr(line, ", "))
        return;
    for (char *at = line; *at; at++)
        if (*at == ',' && at > line && is_digit(at[-1]) && is_digit(at[1]))
            *at = '.';
}

bool values_are_counts(const double *numbers, int count, int *counts) {
    for (int i = 0; i < count; i++)
        if (!(numbers[i] >= 1 && numbers[i] <= 1 << 30 && numbers[i] == floor(numbers[i])))
            return false;
    for (int i = 0; i < count; i++)
        counts[i] = (int)numbers[i];
    return true;
}

int values_check_commas(const Values *values, const Request *request) {
    if (values->inner_commas == 0 && values->points > 0 && values->grouped == values->points)
        report_note(request->notes, "%s: its points were read as decimal marks, not as thousands separators",
                    request->path);
    if (!values->decimal_comma || values->inner_commas == 0)
        return MRCM_OK;
    if (values->points > 0)
        return REFUSE(request->context,
                      "%s: some numbers hold a comma and some a point, so one of them marks thousands: save the file "
                      "without thousands separators",
                      request->path);
    if (values->thousands == values->inner_commas)
        report_note(request->notes, "%s: its commas were read as decimal marks, not as thousands separators",
                    request->path);
    return MRCM_OK;
}
