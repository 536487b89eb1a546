#include "io/field/quantities.h"

#include "base/parse.h"

#include <string.h>

typedef struct {
    const char *names;
    double size;
} Unit;

/* Micro is spelt with the micro sign, with mu, in Latin-1, and with ImageJ's escape. */
static const Unit LENGTHS[] = {
    {"m|meter|meters|metre|metres", 1},
    {"km", 1e3},
    {"cm|centimeter|centimetre", 1e-2},
    {"mm|millimeter|millimeters|millimetre|millimetres", 1e-3},
    {"um|micron|microns|micrometer|micrometers|micrometre|\xc2\xb5m|\xce\xbcm|\xb5m|\\u00B5m", 1e-6},
    {"nm|nanometer|nanometers|nanometre", 1e-9},
    {"angstrom|\xc3\x85|\\u00C5", 1e-10},
    {"ft|foot|feet", 0.3048},
    {"ftUS|us-ft|Foot_US", 1200.0 / 3937},
    {"inch|inches", 0.0254},
};

#define DARCY 9.869232667160130e-13
static const Unit AREAS[] = {
    {"mD|millidarcy|millidarcies|mDarcy", 1e-3 * DARCY},
    {"D|darcy|darcies|darcys", DARCY},
    {"uD|\xc2\xb5\x44|microdarcy", 1e-6 * DARCY},
    {"nD|nanodarcy", 1e-9 * DARCY},
    {"m2|m^2|m**2|m\xc2\xb2|m\xb2", 1},
    {"cm2|cm^2|cm\xc2\xb2", 1e-4},
    {"um2|um^2|\xc2\xb5m2|\xc2\xb5m\xc2\xb2", 1e-12},
};

static double size_among(const Unit *units, int count, const char *name) {
    for (int u = 0; u < count; u++)
        if (find_name(name, units[u].names) >= 0)
            return units[u].size;
    return 0;
}

double metres_in(const char *unit) {
    return size_among(LENGTHS, LENGTH(LENGTHS), unit);
}

double square_metres_in(const char *unit) {
    return size_among(AREAS, LENGTH(AREAS), unit);
}

/* A known unit goes by its shortest name, which is ASCII. */
static void keep_name(const char *unit, Field *field) {
    char shown[64];
    const char *name = text_show(unit, strlen(unit), shown);
    for (int u = 0; u < LENGTH(LENGTHS); u++)
        if (find_name(unit, LENGTHS[u].names) >= 0)
            name = LENGTHS[u].names;
    snprintf(field->length_unit, sizeof field->length_unit, "%.*s", (int)MIN(strcspn(name, "|"), 15), name);
}

int field_name_lengths(const Request *request, const char *const units[3], Field *field) {
    const char *first = NULL;
    for (int axis = 0; axis < 3; axis++) {
        const char *unit = units[axis];
        if (!unit || !*unit || field->cell[axis] == 0 || find_name(unit, "pixel|pixels|px") >= 0)
            continue;
        if (!first)
            keep_name(first = unit, field);
        if (strcmp(unit, first) == 0 || request->cell_given)
            continue;
        if (metres_in(unit) == 0 || metres_in(first) == 0)
            return REFUSE(request->context, "%s: its spacing along %c is not in '%s', as the others are: give --cell",
                          request->path, "xyz"[axis], field -> length_unit);
        field->cell[axis] *= metres_in(unit) / metres_in(first);
        field->origin[axis] *= metres_in(unit) / metres_in(first);
    }
    return MRCM_OK;
}
