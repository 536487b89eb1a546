#include "io/reader/wells_csv.h"

#include "io/reader/columns.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { NAME, CONTROL, VALUE, I, J, K1, K2, RADIUS, DIRECTION, SKIN, FACTOR, WELL_COLUMNS };
static const char *const NAMES[WELL_COLUMNS] = {"name", "control", "value",     "i",    "j",     "k1",
                                                "k2",   "radius",  "direction", "skin", "factor"};
static const char *const CONTROLS[] = {[MRCM_RATE] = "rate", [MRCM_BHP] = "bhp"}, *const AXES[] = {"x", "y", "z"};

/* The wells so far, each with the line of its first row. */
typedef struct {
    Arena arena; /* holds the names */
    const Model *model;
    Columns columns;
    bool only_targets;
    int count;
    int64_t connections, *line;
    Well *well;
} WellTable;

/* A row that adds a connection need not have a control; behind a '#', its four indices give it away. */
static bool is_well(const Fields *fields) {
    int controls = 0, numbers = 0;
    for (int f = 0; f < fields->count; f++) {
        const char *field = fields->field[f];
        controls += strcasecmp(field, "rate") == 0 || strcasecmp(field, "bhp") == 0;
        numbers += *field && field[strspn(field, "0123456789+-.,eEdD")] == '\0';
    }
    if (fields->count > K2)
        return (controls > 0 && numbers > 0) || (numbers >= 4 && *fields->field[0] == '#');
    return fields->count == I && controls > 0 && numbers > 0;
}

static const ColumnSet WELLS = {"well", "name,i,j,k1,k2,control,value,radius", NAMES, WELL_COLUMNS, 3, is_well};

/* Names in a legacy code page become UTF-8, read as Latin-1. */
static void name_in_utf8(const char *name, char out[2 * LONGEST_TOKEN + 1]) {
    for (const unsigned char *in = (const unsigned char *)name; *in;) {
        int length = utf8_length(in);
        if (length == 0) {
            *out++ = (char)(0xc0 | *in >> 6);
            *out++ = (char)(0x80 | (*in++ & 0x3f));
        }
        while (length-- > 0)
            *out++ = (char)*in++;
    }
    *out = '\0';
}

/* Rows of one well mostly follow each other, so the search goes backwards. */
static int find_well(const WellTable *table, const char *name) {
    int w = table->count - 1;
    while (w >= 0 && strcmp(table->well[w].name, name) != 0)
        w--;
    return w;
}

static int read_target(Columns *columns, bool required, Well *well) {
    if (required || columns_has(columns, CONTROL))
        TRY(columns_choice(columns, CONTROL, CONTROLS, LENGTH(CONTROLS), "neither rate nor bhp", &well->control));
    if (required || columns_has(columns, VALUE))
        TRY(columns_number(columns, VALUE, &well->value));
    if (!isfinite(well->value))
        return REFUSE_AT(&columns->text, columns->line, "well '%s': its rate or pressure must be finite", well->name);
    return MRCM_OK;
}

static int start_well(WellTable *table, const char *name) {
    Columns *columns = &table->columns;
    if (table->count == MOST_WELLS)
        return REFUSE_AT(&columns->text, columns->line, "there are more wells than the limit of %d", MOST_WELLS);
    if (table->only_targets && !model_find_well(table->model, name))
        return REFUSE_AT(&columns->text, columns->line, "there is no well called '%s' among those that are open", name);
    if (!table->only_targets && model_find_well(table->model, name))
        return REFUSE_AT(&columns->text, columns->line, "there are two wells called '%s': the model has one", name);
    RESERVE(table->arena.context, table->well, table->count + 1);
    RESERVE(table->arena.context, table->line, table->count + 1);
    table->line[table->count] = columns->line;
    Well *well = &table->well[table->count++];
    well->name = arena_copy_text(&table->arena, name);
    return well->name ? read_target(columns, true, well) : MRCM_ERROR_MEMORY;
}

/* A well's later rows repeat its target, or leave it blank. */
static int continue_well(WellTable *table, int w) {
    Columns *columns = &table->columns;
    Well again = table->well[w];
    TRY(read_target(columns, false, &again));
    if (again.control == table->well[w].control && again.value == table->well[w].value)
        return MRCM_OK;
    return REFUSE_AT(&columns->text, columns->line,
                     "there are two wells called '%s', or one with two targets: line %lld has another control or value",
                     again.name, (long long)table->line[w]);
}

static int read_connection(Columns *columns, WellConnection *connection, int *last_layer) {
    *connection = connection_through((int[]){0, 0, 0}, 2, NAN);
    for (int axis = 0; axis < 3; axis++)
        TRY(columns_index(columns, I + axis, &connection->cell[axis]));
    TRY(columns_index(columns, K2, last_layer));
    if (columns_has(columns, FACTOR))
        TRY(columns_number(columns, FACTOR, &connection->factor));
    if (columns_has(columns, RADIUS) || isnan(connection->factor))
        TRY(columns_number(columns, RADIUS, &connection->radius));
    if (columns_has(columns, SKIN))
        TRY(columns_number(columns, SKIN, &connection->skin));
    if (columns_has(columns, DIRECTION))
        TRY(columns_choice(columns, DIRECTION, AXES, LENGTH(AXES), "not x, y or z", &connection->axis));
    return MRCM_OK;
}

static int add_connections(WellTable *table, Well *well) {
    Columns *columns = &table->columns;
    WellConnection connection;
    int last = 0;
    TRY(read_connection(columns, &connection, &last));
    TRY(columns_blame(columns, connection_check_column(table->model, well->name, &connection, last)));
    const int count = last - connection.cell[2] + 1;
    if ((table->connections += count) > MOST_CONNECTIONS)
        return REFUSE_AT(&columns->text, columns->line, "there are more connections than the limit of %d",
                         MOST_CONNECTIONS);
    RESERVE(table->arena.context, well->connection, well->connections + count);
    for (; connection.cell[2] <= last; connection.cell[2]++)
        well->connection[well->connections++] = connection;
    return MRCM_OK;
}

static int read_row(WellTable *table) {
    const char *field = NULL;
    char name[2 * LONGEST_TOKEN + 1];
    TRY(columns_text(&table->columns, NAME, &field));
    name_in_utf8(field, name);
    const int w = find_well(table, name);
    TRY(w < 0 ? start_well(table, name) : continue_well(table, w));
    return table->only_targets ? MRCM_OK : add_connections(table, &table->well[w < 0 ? table->count - 1 : w]);
}

static int check_header(WellTable *table) {
    const Columns *columns = &table->columns;
    table->only_targets = true;
    for (int column = I; column < WELL_COLUMNS; column++)
        table->only_targets &= columns->place[column] < 0;
    if (table->only_targets && table->model->wells == 0)
        return REFUSE_AT(&columns->text, columns->line, "%s",
                         "a table without the columns i,j,k1,k2,radius only changes the wells of --deck-wells");
    return columns_require(columns, NAME, table->only_targets ? VALUE : columns->place[FACTOR] < 0 ? RADIUS : K2);
}

static int read_table(const char *path, Report *notes, WellTable *table) {
    TRY(columns_open(table->arena.context, path, &WELLS, notes, &table->columns));
    TRY(check_header(table));
    for (bool found = true; found;) {
        TRY(columns_next(&table->columns, &found));
        if (found)
            TRY(read_row(table));
    }
    return table->count > 0 ? MRCM_OK : REFUSE(table->arena.context, "%s: it lists no wells", path);
}

static int change_target(const Well *target, Model *model, bool *changed) {
    changed[model_find_well(model, target->name) - model->well] = true;
    return mrcm_model_set_well(model, target->name, target->control, target->value);
}

static int apply_table(WellTable *table, Model *model, bool *changed) {
    for (int w = 0; w < table->count; w++) {
        const Well *well = &table->well[w];
        table->columns.line = table->line[w];
        TRY(columns_blame(&table->columns,
                          table->only_targets ? change_target(well, model, changed) : model_add_well(model, well)));
    }
    return MRCM_OK;
}

int wells_csv_read(const char *path, Report *notes, Model *model, bool *changed) {
    WellTable table = {.arena = {.context = model->context}, .model = model};
    int status = agree_on(model->context, read_table(path, notes, &table));
    if (status == MRCM_OK)
        status = apply_table(&table, model, changed);
    columns_close(&table.columns);
    for (int w = 0; w < table.count; w++)
        memory_release(table.well[w].connection);
    memory_release(table.well);
    memory_release(table.line);
    arena_release(&table.arena);
    return status;
}
