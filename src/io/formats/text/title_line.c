#include "io/formats/text/title_line.h"

#include "base/parse.h"
#include "io/field/dimensions.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* What a word does if a number follows it. */
static const char SCALES[] = "factor|multiplier|mult|multiply|multiplied|divide|divided|times|scale|scaled|scaling|"
                             "scale_factor|add_offset|offset|cnstnt|internal|constant",
                  SPACES[] = "cellsize|cell_size|dx|dy|dz|delr|delc|spacing|xdim|ydim",
                  MARKS[] = "nodata|nodata_value|no_data|missing|missing_value|null|fill_value|_fillvalue|undef|blank",
                  LAYERS[] = "nz|nk|nlay|nlayers|layers";
static const char LETTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

/* The number that comes next, or NaN. */
static double number_after(const char *at) {
    static const char *const LINKS[] = {"by", "of", "is", "value"};
    double number = 0;
    at += strspn(at, " \t:=,;\"" NO_BREAK_SPACE);
    for (int l = 0; l < LENGTH(LINKS); l++)
        if (strncasecmp(at, LINKS[l], strlen(LINKS[l])) == 0)
            at += strlen(LINKS[l]) + strspn(at + strlen(LINKS[l]), " :=");
    return scan_number(at, at + strlen(at), &number) ? number : NAN;
}

/* The first number that follows one of the words, or NaN. A name such as dx1 is another word. */
static double number_of(const char *line, const char *words) {
    for (const char *at = line; *at; at += MAX(strspn(at, LETTERS), 1)) {
        const size_t length = strspn(at, LETTERS);
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)MIN(length, 31), at);
        if (find_name(word, words) >= 0 && !isdigit((unsigned char)at[length]) && !isnan(number_after(at + length)))
            return number_after(at + length);
    }
    return NAN;
}

/* As in "k x 1e-15" or "(*1000)", but not in "100 x 100", nor in a name such as x10. */
static bool multiplies_by_power_of_ten(const char *line) {
    char before = '\0';
    for (const char *at = line; *at; at++) {
        const bool is_letter_x = *at == 'x' && at > line && strchr(" ([", at[-1]) && (at[1] == ' ' || at[-1] != ' ');
        if ((is_letter_x || *at == '*' || *at == '\x97' || *at == '\xd7') && before &&
            !isdigit((unsigned char)before) && before != '*' && at[1 + strspn(at + 1, " ")] != ',') {
            const double power = log10(number_after(at + 1));
            if (power != 0 && fabs(power - round(power)) < 1e-9)
                return true;
        }
        if (*at != ' ' && *at != '\xc3') /* the first byte of the sign for times */
            before = *at;
    }
    return false;
}

/* What the user can do about a line that could change the numbers, or NULL for a mere title. */
static const char *remedy_for(const Request *request, const char *line) {
    if (!isnan(number_of(line, SCALES)) || multiplies_by_power_of_ten(line))
        return "write a multiplier as MODFLOW does, in a line such as INTERNAL FACTOR 0.001";
    if (!isnan(number_of(line, SPACES)) && !request->cell_given)
        return "give the spacing with --cell";
    if (!isnan(number_of(line, MARKS)) && !request->nodata)
        return "give the mark of cells without data with --nodata";
    return NULL;
}

static bool may_matter(const char *line) {
    return strcasestr(line, "log") || strcasestr(line, "1e") || strstr(line, "10^") || strstr(line, " 0.");
}

int title_pass(const Request *request, TextFile *text) {
    char line[LONGEST_TOKEN + 1], shown[64];
    text_peek_line(text, line);
    text_show(line, strlen(line), shown);
    const char *remedy = remedy_for(request, line);
    if (remedy && *line != '#')
        return REFUSE_AT(text, text->line,
                         "'%s' could change what the numbers mean: %s, or put # before it if it is only a title", shown,
                         remedy);
    if (remedy || (*line != '#' && may_matter(line)))
        report_note(request->notes, "%s: line %lld, '%s', was not applied to the numbers", request->path,
                    (long long)text->line, shown);
    text_skip_line(text);
    return MRCM_OK;
}

bool title_names_layers(const char *line) {
    int grid[3] = {0};
    return number_of(line, LAYERS) > 1 || (find_dimensions(line, grid) && grid[2] > 1);
}
