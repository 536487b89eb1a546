#include "io/formats/text/modflow_control.h"

#include "base/parse.h"
#include "io/file/text_file.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 64, WIDEST_FIELD = 60 };
static const char ELSEWHERE[] = "its values are in another file: give that file, with the line INTERNAL and this "
                                "multiplier above its values",
                  GARBLED[] = "this control line is not understood";

/* A word ends at a separator, or where a bracket opens. What is in brackets is one word, without its blanks. */
static const char *next_word(const char *at, char word[LONGEST_WORD]) {
    int length = 0;
    at += strspn(at, " \t,;'\"" NO_BREAK_SPACE);
    const bool bracketed = *at == '(';
    const char *end =
        at + (bracketed ? strcspn(at, ")") + (strchr(at, ')') != NULL) : strcspn(at, " \t,;'\"(" NO_BREAK_SPACE));
    for (; at < end; at++)
        if (*at != ' ' && length + 1 < LONGEST_WORD)
            word[length++] = *at;
    word[length] = '\0';
    return at;
}

static int take_count(const char **at, int otherwise) {
    char *end = NULL;
    if (!isdigit((unsigned char)**at))
        return otherwise;
    const long count = strtol(*at, &end, 10);
    *at = end;
    return (int)MIN(count, 1 << 30);
}

/* One descriptor, which may be repeated: ([kP[,]] [n] F|E|ES|G|D|I w [.d [Ee]]). */
static bool parse_format(const char *at, FortranFormat *format) {
    *format = (FortranFormat){0};
    if (strcasecmp(at, "(FREE)") == 0 || strcmp(at, "(*)") == 0)
        return true;
    at += *at == '(';
    format->count = take_count(&at, 1);
    if (toupper((unsigned char)*at) == 'P') {
        format->scale = format->count;
        at += 1 + (at[1] == ',');
        format->count = take_count(&at, 1);
    }
    const int kind = toupper((unsigned char)*at);
    if (!kind || !strchr("FEGDI", kind))
        return false;
    at += 1 + (kind == 'E' && toupper((unsigned char)at[1]) == 'S');
    format->width = take_count(&at, 0);
    at += *at == '.';
    format->decimals = take_count(&at, 0) * (kind != 'I');
    if (toupper((unsigned char)*at) == 'E' && isdigit((unsigned char)at[1]))
        at += 2;
    return *at == ')' && format->count > 0 && format->width > 0 && format->width <= WIDEST_FIELD &&
           MAX(format->decimals, format->scale) <= WIDEST_FIELD;
}

static void take_format(const char *word, Control *control) {
    if (strcasecmp(word, "(BINARY)") == 0)
        control->problem = "its values are binary, which is not read";
    else if (!parse_format(word, &control->format))
        control->problem = "its format is not (FREE), nor one repeated field such as (10E12.4)";
}

static bool is_finite_number(const char *word, double *value) {
    return parse_number(word, value) && isfinite(*value);
}

/* INTERNAL [FACTOR f] [IPRN n], or INTERNAL f [format] [n] [remark]. */
static bool parse_internal(const char *at, Control *control) {
    char word[LONGEST_WORD];
    at = next_word(at, word);
    if (is_finite_number(word, &control->factor)) {
        next_word(at, word);
        if (*word == '(')
            take_format(word, control);
        else if (parse_number(word, &(double){0}) && *at == ',' && isdigit((unsigned char)at[1]))
            control->problem = "its multiplier has a decimal comma";
        return true;
    }
    control->factor = 1;
    for (bool first = true; *word && !strchr("#!", *word); at = next_word(at, word), first = false) {
        const int option = find_name(word, "factor|iprn");
        if (option < 0 && first)
            return false;
        at = next_word(at, word);
        if (option < 0 || !is_finite_number(word, option == 0 ? &control->factor : &(double){0}))
            control->problem = GARBLED;
    }
    return true;
}

/* LOCAT CNSTNT FMTIN IPRN, in 10, 10, 20 and 10 columns. Only the format tells it from a row of values. */
static bool parse_columns(const char *line, Control *control) {
    char packed[128], word[LONGEST_WORD];
    const char *bracket = strchr(line, '(');
    int unit = 0;
    if (!bracket || bracket - line > 40)
        return false;
    const int split =
        bracket - line >= 20 && isdigit((unsigned char)line[9]) && line[10] != ' ' && line[0] == ' ' ? 10 : 0;
    snprintf(packed, sizeof packed, "%.*s %.80s", split, line, line + split);
    const char *at = next_word(packed, word);
    if (!parse_integer(word, -9999, 9999, &unit))
        return false;
    at = next_word(at, word);
    if (!is_finite_number(word, &control->factor))
        return false;
    next_word(at, word);
    control->is_constant = unit == 0;
    if (unit != 0)
        take_format(unit < 0 ? "(BINARY)" : word, control);
    return *word == '(';
}

static bool parse_any_form(const char *line, Control *control) {
    char word[LONGEST_WORD];
    const char *at = next_word(line, word);
    const int keyword = find_name(word, "internal|constant|external|open/close");
    if (keyword < 0)
        return parse_columns(line, control);
    if (keyword == 0)
        return parse_internal(at, control);
    at = next_word(at, word);
    control->is_constant = keyword == 1;
    control->problem = keyword > 1 ? ELSEWHERE : *at == ',' && isdigit((unsigned char)at[1]) ? GARBLED : NULL;
    return keyword == 3 || is_finite_number(word, &control->factor);
}

bool modflow_parse_control(const char *line, Control *control) {
    *control = (Control){0};
    const bool found = parse_any_form(line, control);
    if (!control->is_constant && control->factor == 0) /* as MODFLOW has it */
        control->factor = 1;
    return found;
}

bool fortran_read_field(FortranFormat format, const char *field, int length, double *value) {
    char number[WIDEST_FIELD + 1];
    for (; length > 0 && *field == ' '; length--)
        field++;
    while (length > 0 && field[length - 1] == ' ')
        length--;
    snprintf(number, sizeof number, "%.*s", length, field);
    if (strlen(number) != (size_t)length || !parse_number(length ? number : "0", value))
        return false;
    *value /= pow(10, (strchr(number, '.') ? 0 : format.decimals) + (strpbrk(number, "EeDd") ? 0 : format.scale));
    return true;
}
