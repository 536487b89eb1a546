#include "io/formats/map/auxiliary.h"

#include "base/parse.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    TextFile file;
    int band;
    Georeference *place;
    Field *field;
    int depth;
    bool in_band;
    char content[LONGEST_TOKEN + 1]; /* of the element that is open */
    size_t length;
} Parsing;

static void on_start(void *data, const char *name, const char **attributes) {
    Parsing *parsing = data;
    parsing->length = 0;
    if (++parsing->depth != 2)
        return;
    parsing->in_band = false;
    for (; *attributes && strcmp(name, "PAMRasterBand") == 0; attributes += 2)
        parsing->in_band |= strcmp(attributes[0], "band") == 0 && strtol(attributes[1], NULL, 10) == parsing->band + 1;
}

static void on_text(void *data, const char *text, int length) {
    Parsing *parsing = data;
    for (int c = 0; c < length && parsing->length < LONGEST_TOKEN; c++)
        if (!strchr(" \t\n", text[c]))
            parsing->content[parsing->length++] = text[c];
}

/* x, its steps along a row and down a column, and then the same for y. */
static bool take_transform(const char *content, Georeference *place) {
    double number[6];
    if (parse_list(content, ",", 6, number) != 6)
        return false;
    for (size_t axis = 0; axis < 2; axis++) {
        place->corner[axis] = number[3 * axis];
        place->step[0][axis] = number[3 * axis + 1];
        place->step[1][axis] = number[3 * axis + 2];
    }
    return place->known = true;
}

static bool take_of_band(const char *name, const char *content, Field *field) {
    const int which = find_name(name, "NoDataValue|Scale|Offset");
    if (which == 0)
        field->marks = 1;
    if (which == 2 && field->slope == 0)
        field->slope = 1;
    return which < 0 || (parse_number(content, which == 0   ? field->mark
                                               : which == 1 ? &field->slope
                                                            : &field->intercept) &&
                         (which == 0 || field->slope != 0));
}

static void on_end(void *data, const char *name) {
    Parsing *parsing = data;
    bool is_valid = true;
    parsing->content[parsing->length] = '\0';
    if (parsing->depth == 2 && strcmp(name, "SRS") == 0)
        georeference_take_projection(parsing->content, parsing->place);
    if (parsing->depth == 2 && strcmp(name, "GeoTransform") == 0)
        is_valid = take_transform(parsing->content, parsing->place);
    if (parsing->depth == 3 && parsing->in_band)
        is_valid = take_of_band(name, parsing->content, parsing->field);
    if (!is_valid)
        context_record(parsing->file.context, MRCM_ERROR_INPUT, "%s: its %s is not understood", parsing->file.path,
                       name);
    parsing->depth--;
}

static int parse(XML_Parser parser, Parsing *parsing) {
    TextFile *file = &parsing->file;
    XML_SetUserData(parser, parsing);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    for (;; text_refill(file)) {
        if (XML_Parse(parser, file->at, (int)(file->end - file->at), file->ended) != XML_STATUS_OK)
            return REFUSE(file->context, "%s: it is not XML: %s", file->path,
                          XML_ErrorString(XML_GetErrorCode(parser)));
        if (file->ended)
            return file->context->status;
        file->at = file->end;
    }
}

int auxiliary_read(Context *context, const char *path, int band, Georeference *place, Field *field) {
    Parsing parsing = {.band = band, .place = place, .field = field};
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser)
        return FAIL(context, MRCM_ERROR_MEMORY, "out of memory: expat could not start");
    int status = text_open(context, path, &parsing.file);
    if (status == MRCM_OK)
        status = parse(parser, &parsing);
    text_close(&parsing.file);
    XML_ParserFree(parser);
    return status;
}
