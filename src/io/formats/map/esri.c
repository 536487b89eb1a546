#include "io/formats/map/esri.h"

#include "base/parse.h"
#include "io/formats/map/sidecars.h"
#include "io/formats/text/blocks.h"
#include "io/formats/text/title_line.h"

#include <string.h>

#define KEY_NAMES "ncols|nrows|xllcorner|yllcorner|xllcenter|yllcenter|dx|dy|cellsize|nodata_value"
enum { COUNT, CORNER = COUNT + 2, CENTRE = CORNER + 2, STEP = CENTRE + 2, CELL_SIZE = STEP + 2, NO_DATA, KEYS };
enum { MOST_HEADER_LINES = 40 };
static const double USUAL_NO_DATA = -9999;

typedef struct {
    bool has[KEYS], any;
    double value[KEYS];
} Header;

/* The key that a line starts with, or -1. `*rest` gets its value, bare and with a decimal point. */
static int split_line(char *line, char **rest) {
    char name[32];
    line += strspn(line, " \t,;\"");
    const size_t length = strcspn(line, " \t,;\"=:");
    snprintf(name, sizeof name, "%.*s", (int)MIN(length, 31), line);
    *rest = line + length + strspn(line + length, " \t,;\"=:");
    for (size_t end = strlen(*rest); end > 0 && strchr(" \t,;\"", (*rest)[end - 1]); end--)
        (*rest)[end - 1] = '\0';
    if (strchr(*rest, ','))
        *strchr(*rest, ',') = '.';
    return find_name(name, KEY_NAMES);
}

bool esri_recognise(TextFile *text) {
    char line[LONGEST_TOKEN + 1], *rest = NULL;
    bool counted = false, placed = false;
    while (text->line < MOST_HEADER_LINES && !values_line_is_data(text) && text_read_line(text, line) >= 0) {
        const int key = split_line(line, &rest);
        counted |= key >= COUNT && key < CORNER;
        placed |= key >= CORNER && key < NO_DATA;
    }
    return counted && placed;
}

static int read_header_line(const Request *request, TextFile *text, Header *header) {
    char line[LONGEST_TOKEN + 1], shown[64], *rest = NULL;
    text_peek_line(text, line);
    text_show(line, strlen(line), shown);
    const int key = split_line(line, &rest);
    if (key < 0 && (!header->any || *line == '#' || !line[strspn(line, " \t,;\"")]))
        return title_pass(request, text);
    if (key < 0 || header->has[key] || !parse_number(rest, &header->value[key]))
        return REFUSE_AT(text, text->line,
                         "'%s' is not a keyword and a number; an ESRI grid has each of %s at most once", shown,
                         KEY_NAMES);
    header->has[key] = header->any = true;
    text_skip_line(text);
    return MRCM_OK;
}

static int take_header(const Request *request, const Header *header, int grid[3], Georeference *place) {
    const double *value = header->value;
    if (!values_are_counts(value + COUNT, 2, grid))
        return REFUSE(request->context, "%s: an ESRI grid needs ncols and nrows, from 1 to 2^30", request->path);
    for (int axis = 0; axis < 2; axis++) {
        const double size = value[header->has[STEP + axis] ? STEP + axis : CELL_SIZE];
        if (!(size > 0))
            return REFUSE(request->context, "%s: an ESRI grid needs a positive cellsize, or dx and dy", request->path);
        const double low = header->has[CENTRE + axis] ? value[CENTRE + axis] - size / 2 : value[CORNER + axis];
        place->corner[axis] = low + axis * size * grid[1];
        place->step[axis][axis] = axis ? -size : size;
    }
    place->known = true;
    return MRCM_OK;
}

int esri_read(const Request *request, TextFile *text, Field *field) {
    Header header = {0};
    Georeference place = {0};
    int grid[3] = {1, 1, 1};
    while (text_skip_blanks(text) != EOF && !values_line_is_data(text))
        TRY(read_header_line(request, text, &header));
    TRY(take_header(request, &header, grid, &place));
    TRY(values_check_room(text, grid, 1));
    TRY(field_shape(request, grid, field));
    field->mark[field->marks++] = header.has[NO_DATA] ? header.value[NO_DATA] : USUAL_NO_DATA;
    TRY(sidecars_read(request, 0, &place, field));
    TRY(georeference_begin(request, &place, field));
    TRY(blocks_read_exactly(request, text, field));
    georeference_end(&place, field);
    return MRCM_OK;
}
