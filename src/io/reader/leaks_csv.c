#include "io/reader/leaks_csv.h"

#include "base/parse.h"
#include "io/reader/columns.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { CONDUCTANCE = 3, PRESSURE, FLOOR, LEAK_COLUMNS };
static const char *const NAMES[LEAK_COLUMNS] = {"i", "j", "k", "conductance", "pressure", "floor"};

/* A row behind a '#' is a comment, but one that starts with a spreadsheet's #N/A is not. */
static bool is_leak(const Fields *fields) {
    int numbers = 0;
    for (int f = 0; f < fields->count; f++)
        numbers += parse_number(fields->field[f], &(double){0});
    return numbers >= PRESSURE && (fields->field[0][0] != '#' || isalpha((unsigned char)fields->field[0][1]));
}

static const ColumnSet LEAKS = {"leak", "i,j,k,conductance,pressure", NAMES, LEAK_COLUMNS, 3, is_leak};

static int read_floor(Columns *columns, double *floor) {
    const char *text = NULL;
    if (!columns_has(columns, FLOOR))
        return MRCM_OK;
    TRY(columns_text(columns, FLOOR, &text));
    return find_name(text, "nan|-inf") >= 0 ? MRCM_OK : columns_number(columns, FLOOR, floor);
}

static int read_leak(Columns *columns, const Model *model, Leak *leak) {
    *leak = (Leak){.floor = NAN};
    for (int axis = 0; axis < 3; axis++)
        TRY(columns_index(columns, axis, &leak->cell[axis]));
    TRY(columns_number(columns, CONDUCTANCE, &leak->conductance));
    TRY(columns_number(columns, PRESSURE, &leak->pressure));
    TRY(read_floor(columns, &leak->floor));
    return columns_blame(columns, leak_check(model, leak));
}

/* Any other column is only noted, but to pass over a river's bottom would change the answer. */
static int check_floor_is_named(const Columns *columns, Context *context) {
    static const char *const HINTS[] = {"bot", "bed", "elev", "flo"};
    for (int h = 0; h < LENGTH(HINTS) && columns->place[FLOOR] < 0; h++)
        if (strcasestr(columns->header, HINTS[h]))
            return columns_blame(
                columns,
                REFUSE(context, "a column of '%s' looks like a floor: name it floor, or remove it", columns->header));
    return MRCM_OK;
}

static int read_rows(Columns *columns, const Model *model, Leak **leaks, int64_t *count) {
    TRY(columns_require(columns, 0, PRESSURE));
    TRY(check_floor_is_named(columns, model->context));
    for (bool found = false, any = false;; any = true) {
        Leak leak;
        TRY(columns_next(columns, &found));
        if (!found)
            return any ? MRCM_OK : columns_blame(columns, REFUSE(model->context, "there is no leak after the header"));
        TRY(read_leak(columns, model, &leak));
        if (!box_holds(model->block, leak.cell))
            continue;
        RESERVE(model->context, *leaks, *count + 1);
        (*leaks)[(*count)++] = leak;
    }
}

int leaks_csv_read(const char *path, Report *notes, Model *model) {
    Columns columns;
    Leak *leaks = NULL;
    int64_t count = 0;
    int status = columns_open(model->context, path, &LEAKS, notes, &columns);
    status = agree_on(model->context, status == MRCM_OK ? read_rows(&columns, model, &leaks, &count) : status);
    columns_close(&columns);
    if (status == MRCM_OK)
        status = model_add_leaks(model, leaks, count);
    memory_release(leaks);
    return status;
}
