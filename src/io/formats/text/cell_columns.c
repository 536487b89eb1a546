#include "io/formats/text/cell_columns.h"

#include "base/parse.h"
#include "io/field/quantities.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* In lower case, and without anything but letters and digits. */
static const char *const NAMES[COLUMN_ROLES] = {
    [COLUMN_X] = "x|xcoord|xcoordinate|xloc|xlocation|xcentre|xcenter|east|easting|lon|longitude",
    [COLUMN_X + 1] = "y|ycoord|ycoordinate|yloc|ylocation|ycentre|ycenter|north|northing|lat|latitude",
    [COLUMN_X + 2] = "z|zcoord|zcoordinate|zloc|zlocation|zcentre|zcenter|elevation|depth",
    [COLUMN_I] = "i|ix|iindex|col|column",
    [COLUMN_I + 1] = "j|iy|jindex|row",
    [COLUMN_I + 2] = "iz|kindex|lay|layer",
    [COLUMN_KX] = "kx|kxx|k11|kh|hk|permx|permi|permeabilityx",
    [COLUMN_KX + 1] = "ky|kyy|k22|permy|permj|permeabilityy",
    [COLUMN_KX + 2] = "kz|kzz|k33|kv|vk|permz|permk|permeabilityz",
    [COLUMN_KXY] = "kxy|kyx|k12|permxy|permyx",
    [COLUMN_KXY + 1] = "kxz|kzx|k13|permxz|permzx",
    [COLUMN_KXY + 2] = "kyz|kzy|k23|permyz|permzy",
    [COLUMN_K] = "k",
    [COLUMN_PERMEABILITY] = "perm|permeability|conductivity|hydraulicconductivity",
    [COLUMN_POROSITY] = "poro|por|phi|porosity",
    [COLUMN_ROW_LABEL] = "unnamed0|index|id|cell|cellid",
};

/* The length of the name before a unit: any in brackets, or a known one after a blank, '_' or '/'. */
static size_t split_unit(const char *title, char unit[24]) {
    const size_t bracket = strcspn(title, "(["), end = strlen(title);
    if (bracket > 0 && bracket < end && strchr(")]", title[end - 1]) && strncasecmp(title, "log", 3) != 0 &&
        strncasecmp(title, "ln", 2) != 0) {
        snprintf(unit, 24, "%.*s", (int)(end - bracket - 2), title + bracket + 1);
        return bracket;
    }
    for (size_t mark = 1; mark < end; mark++) {
        const char *rest = title + mark + 1;
        if (strchr(" _/", title[mark]) && metres_in(rest) + square_metres_in(rest) > 0) {
            snprintf(unit, 24, "%s", rest);
            return mark;
        }
    }
    return end;
}

static ColumnRole role_of(const char *name, size_t length) {
    char key[32] = "";
    for (size_t i = 0, used = 0; i < length && used + 1 < sizeof key; i++)
        if (isalnum((unsigned char)name[i]) || name[i] & 0x80)
            key[used++] = (char)tolower((unsigned char)name[i]);
    for (int role = 0; role < COLUMN_ROLES; role++)
        if (NAMES[role] && find_name(key, NAMES[role]) >= 0)
            return role;
    return *key ? COLUMN_OTHER : COLUMN_ROW_LABEL;
}

static bool spells(const char *wanted, size_t length, const char *name, size_t name_length) {
    return length == name_length && strncasecmp(wanted, name, length) == 0;
}

/* A variable is asked for by its name, with or without its unit. */
static void match_wanted(CellColumns *columns, const char *title, size_t name_length, const Column *column) {
    const char *wanted = columns->request->variable;
    for (int c = 0; c < TENSOR_COMPONENTS && wanted && *wanted; c++) {
        const size_t length = strcspn(wanted, ",");
        Column *found = &columns->of[COLUMN_WANTED + c];
        if (!found->present &&
            (spells(wanted, length, title, strlen(title)) || spells(wanted, length, title, name_length)))
            *found = *column;
        wanted += length + (wanted[length] == ',');
    }
}

void cell_columns_add(CellColumns *columns, const char *title, const char *unit) {
    Column column = {true, columns->count++};
    const size_t listed = strlen(columns->list);
    snprintf(column.unit, sizeof column.unit, "%s", unit);
    size_t length = split_unit(title, column.unit);
    while (length > 0 && title[length - 1] == ' ')
        length--;
    text_show(title, strlen(title), column.name);
    snprintf(columns->list + listed, sizeof columns->list - listed, "%s'%s'", listed ? ", " : "", column.name);
    match_wanted(columns, title, length, &column);
    ColumnRole role = role_of(title, length);
    if (columns->of[role].present && role != COLUMN_ROW_LABEL && role != COLUMN_OTHER) {
        columns->role_repeats = true;
        role = COLUMN_OTHER;
    }
    if (!columns->of[role].present)
        columns->of[role] = column;
    columns->others += role == COLUMN_OTHER;
    if (strstr(title, "__real") && ++columns->realisations == MAX(columns->request->chosen[CHOOSE_REALISATION], 1))
        columns->of[COLUMN_REALISATION] = column;
}

int cell_columns_among(const CellColumns *columns, ColumnRole first) {
    return columns->of[first].present + columns->of[first + 1].present + columns->of[first + 2].present;
}

static const Column *column_of(const CellColumns *columns, ColumnRole role) {
    return columns->of[role].present ? &columns->of[role] : NULL;
}

/* Those that hold values, apart from "k". */
static int count_values(const CellColumns *columns) {
    return columns->others + cell_columns_among(columns, COLUMN_KX) + cell_columns_among(columns, COLUMN_KXY) +
           columns->of[COLUMN_PERMEABILITY].present + columns->of[COLUMN_POROSITY].present;
}

static bool k_is_an_index(const CellColumns *columns) {
    return columns->of[COLUMN_K].present && count_values(columns) > 0 && cell_columns_among(columns, COLUMN_I) > 0 &&
           !columns->of[COLUMN_I + 2].present && strcasecmp(columns->of[COLUMN_I + 1].name, "row") != 0;
}

static bool k_holds_values(const CellColumns *columns) {
    return columns->of[COLUMN_K].present && !k_is_an_index(columns);
}

/* The one column that is left when coordinates and labels are set aside. A map's values are often headed z. */
static const Column *only_values(const CellColumns *columns) {
    const int count = count_values(columns) + k_holds_values(columns);
    for (int role = 0; role < COLUMN_ROLES && columns->count == 1; role++)
        if (columns->of[role].present)
            return &columns->of[role];
    if (count == 0)
        return column_of(columns, COLUMN_X + 2);
    if (count > 1)
        return NULL;
    if (k_holds_values(columns))
        return &columns->of[COLUMN_K];
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (columns->of[COLUMN_KX + c].present)
            return &columns->of[COLUMN_KX + c];
    return column_of(columns, columns->others ? COLUMN_OTHER : COLUMN_PERMEABILITY);
}

/* kx, ky and kz, of which the last two default to the first, and any cross terms. Returns the count of components, or
 * 0. */
static int pick_permeability(const CellColumns *columns, const Column *picked[TENSOR_COMPONENTS]) {
    const Column *named = column_of(columns, COLUMN_PERMEABILITY),
                 *k = k_is_an_index(columns) ? NULL : column_of(columns, COLUMN_K), *kx = column_of(columns, COLUMN_KX);
    const int axis = columns->request->property;
    if ((named != NULL) + (k != NULL) + (kx != NULL) > 1 && cell_columns_among(columns, COLUMN_KX) < 3)
        return 0;
    picked[0] = axis > 0 ? column_of(columns, COLUMN_KX + axis) : kx ? kx : named ? named : k;
    const bool has_cross = cell_columns_among(columns, COLUMN_KXY) > 0;
    if (!picked[0] || axis > 0 || (cell_columns_among(columns, COLUMN_KX) == (kx != NULL) && !has_cross))
        return picked[0] != NULL;
    for (int c = 1; c < 3; c++)
        picked[c] = columns->of[COLUMN_KX + c].present ? &columns->of[COLUMN_KX + c] : picked[0];
    for (int c = 3; c < TENSOR_COMPONENTS; c++)
        picked[c] = column_of(columns, COLUMN_KX + c);
    return has_cross ? TENSOR_COMPONENTS : 3;
}

static int pick_wanted(const CellColumns *columns, const Column *picked[TENSOR_COMPONENTS], int *components) {
    const Request *request = columns->request;
    *components = 1;
    for (const char *at = request->variable; *at; at++)
        *components += *at == ',';
    if (*components != 1 && *components != 3 && *components != TENSOR_COMPONENTS)
        return REFUSE(request->context,
                      "variable: give one name, or three for kx, ky and kz, or six with kxy, kxz and kyz");
    for (int c = 0; c < *components; c++)
        if (!(picked[c] = column_of(columns, COLUMN_WANTED + c)))
            return REFUSE(request->context, "%s: it has no variable '%s', only %s", request->path, request->variable,
                          columns->list);
    return MRCM_OK;
}

static int pick_by_names(const CellColumns *columns, const Column *picked[TENSOR_COMPONENTS], int *components,
                         Field *field) {
    const Request *request = columns->request;
    const bool is_permeability = request->property <= MRCM_KZ;
    const Column *own = columns->role_repeats                ? NULL
                        : request->property == MRCM_POROSITY ? column_of(columns, COLUMN_POROSITY)
                        : is_cross_term(request->property)
                            ? column_of(columns, COLUMN_KXY + request->property - MRCM_KXY)
                            : NULL;
    if (columns->realisations > 1 && columns->realisations == count_values(columns))
        TRY(field_choose(request, CHOOSE_REALISATION, columns->realisations, field, &(int){0}));
    *components = is_permeability && !columns->role_repeats ? pick_permeability(columns, picked) : 0;
    if (*components > 0)
        return MRCM_OK;
    *components = 1;
    if (field->offered[CHOOSE_REALISATION])
        picked[0] = &columns->of[COLUMN_REALISATION];
    else if (own)
        picked[0] = own;
    else if (!(picked[0] = only_values(columns)))
        return REFUSE(request->context, "%s: it has %d variables: choose one with %s, among %s", request->path,
                      columns->count, request->property == MRCM_KX ? "--variable" : "FILE#NAME", columns->list);
    return MRCM_OK;
}

static int place_unless_read(const Column *column, const Selection *selection) {
    for (int c = 0; c < selection->components && column; c++)
        if (selection->value[c] == column->place)
            return -1;
    return column ? column->place : -1;
}

static void select_positions(const CellColumns *columns, Selection *selection) {
    for (int axis = 0; axis < 3; axis++) {
        const ColumnRole index = axis == 2 && k_is_an_index(columns) ? COLUMN_K : COLUMN_I + axis;
        selection->coordinate[axis] = place_unless_read(column_of(columns, COLUMN_X + axis), selection);
        selection->index[axis] = place_unless_read(column_of(columns, index), selection);
        selection->length_unit[axis] = columns->of[COLUMN_X + axis].unit;
    }
    selection->in_degrees = strncasecmp(columns->of[COLUMN_X].name, "lon", 3) == 0;
    selection->z_is_depth = strncasecmp(columns->of[COLUMN_X + 2].name, "depth", 5) == 0;
}

static int take_units(const Request *request, const Column *const picked[TENSOR_COMPONENTS], int components,
                      Field *field) {
    for (int c = 0; c < components; c++) {
        if (c > 0 && !picked[c]) /* a cross term may be left out */
            continue;
        field->square_metres[c] = square_metres_in(picked[c]->unit);
        if (strcasecmp(picked[c]->unit, picked[0]->unit) != 0 && field->square_metres[c] * field->square_metres[0] == 0)
            return REFUSE(request->context, "%s: its columns '%s' and '%s' are not in one unit", request->path,
                          picked[0]->name, picked[c]->name);
    }
    if (request->property <= MRCM_KZ && *picked[0]->unit && field->square_metres[0] == 0)
        report_note(request->notes, "%s: the unit of '%s' is none of permeability that is known, and was not converted",
                    request->path, picked[0]->name);
    if (request->property == MRCM_POROSITY && find_name(picked[0]->unit, "%|percent|pu") >= 0)
        field->slope = 0.01;
    field->is_logarithm = strncasecmp(picked[0]->name, "log", 3) == 0 || strncasecmp(picked[0]->name, "ln", 2) == 0;
    return MRCM_OK;
}

int cell_columns_select(const CellColumns *columns, Selection *selection, Field *field) {
    const Request *request = columns->request;
    const Column *picked[TENSOR_COMPONENTS] = {NULL};
    int components = 0;
    TRY(request->variable ? pick_wanted(columns, picked, &components)
                          : pick_by_names(columns, picked, &components, field));
    *selection = (Selection){columns->count, components, .separator = columns->separator};
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        selection->value[c] = picked[c] && c < components ? picked[c]->place : -1;
    select_positions(columns, selection);
    if (!request->variable && !field->offered[CHOOSE_REALISATION] &&
        count_values(columns) + k_holds_values(columns) > components)
        report_note(request->notes, "%s: its column '%s' was read%s, among %s", request->path, picked[0]->name,
                    components > 1 ? " with those for y and z" : "", columns->list);
    return take_units(request, picked, components, field);
}
