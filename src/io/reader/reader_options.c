/* Parsing the model options. */
#include "base/parse.h"
#include "io/reader/reader.h"

#include <limits.h>
#include <math.h>
#include <string.h>

int mrcm_reader_create(mrcm_context *context, mrcm_reader **reader) {
    TRY(take_agreed(context_enter(context), sizeof **reader, reader));
    **reader = (Reader){.arena = {.context = context}, .format = UNKNOWN_FORMAT, .seed = 1, .viscosity = 1};
    return MRCM_OK;
}

void mrcm_reader_destroy(mrcm_reader *reader) {
    if (reader)
        arena_release(&reader->arena);
    memory_release(reader);
}

/* One size makes cubes; two leave a thickness of 1. */
static int set_cell(Reader *reader, const char *text) {
    double size[3] = {1, 1, 1};
    const int count = parse_list(text, ",xX", 3, size);
    if (count == 1)
        size[1] = size[2] = size[0];
    for (int axis = 0; axis < 3; axis++)
        if (count == 0 || !(size[axis] > 0) || isinf(size[axis]))
            return REFUSE(reader->arena.context, "'%s' is not one to three positive sizes, such as 20,10,2", text);
    memcpy(reader->cell, size, sizeof size);
    return MRCM_OK;
}

static int set_nodata(Reader *reader, const char *text) {
    reader->has_nodata = parse_number(text, &reader->nodata);
    return reader->has_nodata ? MRCM_OK : REFUSE(reader->arena.context, "'%s' is not a number, or nan", text);
}

static int set_element(Reader *reader, const char *text) {
    static const Element TYPES[] = {{'u', 1}, {'i', 1}, {'u', 2}, {'i', 2}, {'u', 4},
                                    {'i', 4}, {'u', 8}, {'i', 8}, {'f', 4}, {'f', 8}};
    char name[16];
    const size_t length = strlen(text);
    const bool big_endian = length > 2 && strcmp(text + length - 2, "be") == 0;
    int choice = 0;
    snprintf(name, sizeof name, "%.*s", (int)length - 2 * big_endian, text);
    TRY(parse_choice(reader->arena.context, name, "uint8|int8|uint16|int16|uint32|int32|uint64|int64|float32|float64",
                     &choice));
    reader->element = TYPES[choice];
    reader->element.big_endian = big_endian;
    return MRCM_OK;
}

static int set_choice(Reader *reader, const char *option, const char *text) {
    int choice = 0;
    TRY(parse_choice(reader->arena.context, text, *option == 'l' ? "e|10" : FORMAT_NAMES, &choice));
    if (*option == 'l')
        reader->log_base = choice ? 10 : M_E;
    else
        reader->format = (Format)choice;
    return MRCM_OK;
}

static int set_option(Reader *reader, const char *option, const char *text) {
    Context *context = reader->arena.context;
    for (int p = MRCM_KX; p < PROPERTIES; p++)
        if (strcmp(option, PROPERTY_NAMES[p]) == 0)
            return parse_text(&reader->arena, text, &reader->property[p]);
    for (int choice = 0; choice < CHOICES; choice++)
        if (strcmp(option, CHOICE_NAMES[choice]) == 0)
            return parse_integer(text, 1, INT_MAX, &reader->chosen[choice])
                       ? MRCM_OK
                       : REFUSE(context, "'%s' is not a whole number from 1", text);
    if (strcmp(option, "grid") == 0)
        return parse_counts(context, text, reader->grid);
    if (strcmp(option, "period") == 0)
        return parse_counts(context, text, reader->period);
    if (strcmp(option, "cell") == 0)
        return set_cell(reader, text);
    if (strcmp(option, "map") == 0)
        return label_map_parse(context, text, &reader->map);
    if (strcmp(option, "nodata") == 0)
        return set_nodata(reader, text);
    if (strcmp(option, "units") == 0)
        return units_find(context, text, &reader->units);
    if (strcmp(option, "variable") == 0)
        return parse_text(&reader->arena, text, &reader->variable);
    if (strcmp(option, "dtype") == 0)
        return set_element(reader, text);
    if (strcmp(option, "log") == 0 || strcmp(option, "format") == 0)
        return set_choice(reader, option, text);
    if (strcmp(option, "viscosity") == 0)
        return parse_number(text, &reader->viscosity) ? MRCM_OK : REFUSE(context, "'%s' is not a number", text);
    if (strcmp(option, "seed") == 0)
        return parse_integer(text, 0, INT_MAX, &reader->seed)
                   ? MRCM_OK
                   : REFUSE(context, "'%s' is not a whole number from 0 to 2^31 - 1", text);
    return flow_options_set(&reader->arena, option, text, &reader->flow);
}

int mrcm_reader_set(mrcm_reader *reader, const char *option, const char *value) {
    Context *context = context_enter(reader->arena.context);
    return context_blame(context, agree_on(context, set_option(reader, option, value)), option);
}
