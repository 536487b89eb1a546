#include "io/values.h"

#include "base/parse.h"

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
    return strlen(token) == length && parse_number(token, value);
}

/* Anything but a plain number with a decimal point. */
static int read_unusual_token(Values *values, int64_t *repeat, double *value) {
    TextFile *text = values->text;
    char token[LONGEST_TOKEN + 1], shown[64];
    const size_t length = token_length(text, text->at, values->decimal_comma);
    char *comma = memchr(memcpy(token, text->at, length), ',', length);
    token[length] = '\0';
    values->points += values->decimal_comma && memchr(token, '.', length);
    if (comma) {
        values->inner_commas++;
        values->thousands += comma > token && comma - token <= 3 && *token != '0' && token + length == comma + 4 &&
                             strspn(comma + 1, "0123456789") == 3;
        *comma = '.';
    }
    if (length == LONGEST_TOKEN)
        return REFUSE_AT(text, text->line, "'%s' is longer than the limit of %d characters",
                         text_show(text->at, length, shown), LONGEST_TOKEN);
    if (!parse_token(token, length, repeat, value))
        return REFUSE_AT(text, text->line, "'%s' is not a number", text_show(text->at, length, shown));
    text->at += length;
    return MRCM_OK;
}

int values_next(Values *values, int64_t *repeat, double *value) {
    TextFile *text = values->text;
    for (int next = text_skip_blanks(text); next == EOF || separates(text->at, values->decimal_comma);
         next = text_skip_blanks(text)) {
        if (next == EOF || next == '\n' || next == '#')
            end_row(values);
        if (next == EOF) {
            *repeat = 0;
            return text->context->status;
        }
        if (next == '#')
            text_skip_line(text);
        else
            text->at += next == '"' && text->at[1] == ',' ? 2 : 1;
        text->line += next == '\n';
    }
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

bool values_line_is_data(TextFile *text) {
    char token[LONGEST_TOKEN + 1];
    int64_t repeat = 0;
    double value = 0;
    text_skip_blanks(text);
    const char *first = text->at + strspn(text->at, ",;\" \t");
    const size_t length = token_length(text, first, false);
    /* A token that starts as a number does counts too, so that a slip in it is refused, not skipped. */
    return is_digit(first[*first == '-' || *first == '.'])
               ? first[1] != 'D' || is_digit(first[2]) || first[2] == '+' || first[2] == '-'
               : length > 0 && parse_token(memcpy(token, first, length), length, &repeat, &value);
}

bool values_line_has_decimal_commas(TextFile *text) {
    bool inner_comma = false, other_separator = false;
    text_skip_blanks(text);
    for (const char *at = text->at; at < text->end && *at != '\n' && *at != '#'; at++) {
        if (*at == ';')
            return true;
        if (at == text->at || !is_digit(at[-1]))
            continue;
        inner_comma |= *at == ',' && is_digit(at[1]);
        other_separator |= (is_blank(*at) && is_digit(at[strspn(at, " \t-")])) || (*at == '\t' && at[1] == '"');
    }
    return inner_comma && other_separator;
}

int values_check_commas(const Values *values, const Request *request) {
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
