#include "io/formats/volume/header_fields.h"

#include "base/parse.h"
#include "io/field/values.h"

#include <math.h>
#include <string.h>

enum { MOST_COUNTS = 8 };

int header_keep(HeaderFields *header, char *line, char mark) {
    char key[48] = "", *value = strchr(line, mark);
    for (size_t used = 0; value && line < value && used + 1 < sizeof key; line++)
        if (!is_blank(*line))
            key[used++] = *line;
    const int place = value ? find_name(key, header->keys) : -1;
    const int64_t number =
        MAX(header->text->line - (header->text->at == header->text->window || header->text->at[-1] == '\n'), 1);
    if (place < 0)
        return MRCM_OK;
    value += 1 + strspn(value + 1, " \t");
    if (strlen(value) >= LONGEST_FIELD)
        return REFUSE_AT(header->text, number, "%s is longer than the limit of %d characters", key, LONGEST_FIELD);
    if (header->field[place].line && strcmp(header->field[place].value, value) != 0)
        return REFUSE_AT(header->text, number, "%s is given twice", key);
    header->field[place].line = number;
    snprintf(header->field[place].value, LONGEST_FIELD, "%s", value);
    return MRCM_OK;
}

/* The place of the first key that is given, or -1. `key` gets its name, or else that of the first. */
static int find_field(const HeaderFields *header, const char *keys, char key[48]) {
    for (const char *at = keys; *at; at += strcspn(at, "|"), at += *at == '|') {
        snprintf(key, 48, "%.*s", (int)strcspn(at, "|"), at);
        const int place = find_name(key, header->keys);
        if (place >= 0 && header->field[place].line)
            return place;
    }
    snprintf(key, 48, "%.*s", (int)strcspn(keys, "|"), keys);
    return -1;
}

static bool is_given(const HeaderFields *header, const char *keys) {
    return find_field(header, keys, (char[48]){0}) >= 0;
}

const char *header_text(const HeaderFields *header, const char *keys) {
    const int place = find_field(header, keys, (char[48]){0});
    return place < 0 ? NULL : header->field[place].value;
}

int header_refuse(const HeaderFields *header, const char *keys, const char *problem) {
    char key[48], shown[64];
    const int place = find_field(header, keys, key);
    if (place < 0)
        return REFUSE(header->text->context, "%s: its header has no %s", header->text->path, key);
    const char *value = header->field[place].value;
    return REFUSE_AT(header->text, header->field[place].line, "%s, '%s', %s", key,
                     text_show(value, strlen(value), shown), problem);
}

int header_numbers(const HeaderFields *header, const char *keys, int count, double *numbers) {
    char copy[LONGEST_FIELD + 1], problem[64], *rest = NULL;
    int found = 0;
    if (!is_given(header, keys))
        return MRCM_OK;
    snprintf(copy, sizeof copy, "%s ", header_text(header, keys));
    values_unify_marks(copy);
    char *word = strtok_r(copy, " \t,()", &rest);
    while (word && found < count && parse_number(word, &numbers[found++]))
        word = strtok_r(NULL, " \t,()", &rest);
    snprintf(problem, sizeof problem, "is not %d number%s", count, count == 1 ? "" : "s");
    return found == count && !word ? MRCM_OK : header_refuse(header, keys, problem);
}

int header_counts(const HeaderFields *header, const char *keys, int count, int64_t least, int64_t most,
                  int64_t *counts) {
    double numbers[MOST_COUNTS];
    char problem[96];
    for (int c = 0; c < count; c++)
        numbers[c] = (double)counts[c];
    TRY(header_numbers(header, keys, count, numbers));
    snprintf(problem, sizeof problem, "must be whole, and lie in %lld to %lld", (long long)least, (long long)most);
    for (int c = 0; c < count; c++) {
        if (!(numbers[c] >= (double)least && numbers[c] <= (double)most && numbers[c] == floor(numbers[c])))
            return header_refuse(header, keys, problem);
        counts[c] = (int64_t)numbers[c];
    }
    return MRCM_OK;
}

int header_choice(const HeaderFields *header, const char *keys, const char *names, int *choice) {
    char problem[400];
    if (is_given(header, keys))
        *choice = find_name(header_text(header, keys), names);
    snprintf(problem, sizeof problem, "is not one of %s", names);
    return *choice >= 0 ? MRCM_OK : header_refuse(header, keys, problem);
}
