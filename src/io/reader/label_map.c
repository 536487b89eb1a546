#include "io/reader/label_map.h"

#include "base/parse.h"

#include <math.h>
#include <string.h>

static bool parse_part(const char *from, const char *to, double *value) {
    from += strspn(from, " ");
    while (to > from && to[-1] == ' ')
        to--;
    return scan_number(from, to, value) == to;
}

/* "5", or "0..99", of which one end may be left out. */
static bool parse_labels(const char *from, const char *to, LabelRange *range) {
    const char *dots = memmem(from, to - from, "..", 2);
    if (!dots)
        return parse_part(from, to, &range->low) && parse_part(from, to, &range->high);
    range->low = -INFINITY;
    range->high = INFINITY;
    return to - from > 2 && dots[2] != '.' && (from == dots || parse_part(from, dots, &range->low)) &&
           (dots + 2 == to || parse_part(dots + 2, to, &range->high)) && range->low <= range->high;
}

static int add_range(Context *context, LabelRange range, LabelMap *map) {
    for (int r = 0; r < map->ranges; r++)
        if (range.low <= map->range[r].high && map->range[r].low <= range.high)
            return REFUSE(context, "the label %g is given twice", MAX(range.low, map->range[r].low));
    map->range[map->ranges++] = range;
    return MRCM_OK;
}

static int parse_entries(Context *context, const char *text, LabelMap *map) {
    for (const char *at = text, *end = at; *end || end == text; at = end + 1) {
        LabelRange range;
        at += strspn(at, " ");
        end = at + strcspn(at, ",");
        const char *equals = memchr(at, '=', end - at);
        const bool is_other = equals == at + 5 && strncasecmp(at, "other", 5) == 0 && !map->has_other;
        if (!equals || !parse_part(equals + 1, end, &range.permeability) || range.permeability < 0 ||
            !(is_other || (map->ranges < MOST_LABELS && parse_labels(at, equals, &range))))
            return REFUSE(context,
                          "'%s' is not a list of up to %d labels and their permeabilities, such as 0=1,255=0 or "
                          "0..99=1,other=0",
                          text, MOST_LABELS);
        if (is_other)
            map->other = range.permeability;
        else
            TRY(add_range(context, range, map));
        map->has_other |= is_other;
    }
    return MRCM_OK;
}

int label_map_parse(Context *context, const char *text, LabelMap *map) {
    map->ranges = 0;
    map->has_other = false;
    const int status = parse_entries(context, text, map);
    map->given = status == MRCM_OK;
    return status;
}

bool label_map_lists(const LabelMap *map, double label) {
    for (int r = 0; r < map->ranges && map->given; r++)
        if (map->range[r].low == label && map->range[r].high == label)
            return true;
    return false;
}

/* NaN if the label has none. */
static double permeability_of(const LabelMap *map, double label) {
    for (int r = 0; r < map->ranges; r++)
        if (label >= map->range[r].low && label <= map->range[r].high)
            return map->range[r].permeability;
    return map->has_other && !isnan(label) ? map->other : NAN;
}

int label_map_apply(Context *context, const LabelMap *map, Box block, const bool *missing, double *values) {
    double label = NAN, permeability = NAN;
    int at[3];
    for (int64_t c = 0, cells = box_size(block); c < cells; c++) {
        if (missing && missing[c])
            continue;
        if (values[c] != label)
            permeability = permeability_of(map, label = values[c]);
        if (isnan(permeability)) {
            box_position(block, c, at);
            return REFUSE(context, "cell " CELL_FORMAT " has the label %.9g, which --map does not list%s",
                          CELL_ARGUMENTS(at), isnan(label) ? NAN : label,
                          isnan(label) ? "; --nodata nan makes such cells inactive"
                                       : "; it also takes ranges and a default, as in 0..99=1,other=0");
        }
        values[c] = permeability;
    }
    return MRCM_OK;
}
