#include "io/reader/links_csv.h"

#include "base/parse.h"
#include "io/reader/columns.h"

#include <ctype.h>

enum { TRANSMISSIBILITY = 6, LINK_COLUMNS };
static const char *const NAMES[LINK_COLUMNS] = {"i1", "j1", "k1", "i2", "j2", "k2", "transmissibility"};

/* A row behind a '#' is a comment, but one that starts with a spreadsheet's #N/A is not. */
static bool is_link(const Fields *fields) {
    int numbers = 0;
    for (int f = 0; f < fields->count; f++)
        numbers += parse_number(fields->field[f], &(double){0});
    return numbers >= TRANSMISSIBILITY && (fields->field[0][0] != '#' || isalpha((unsigned char)fields->field[0][1]));
}

static const ColumnSet LINKS = {"link", "i1,j1,k1,i2,j2,k2,transmissibility", NAMES, LINK_COLUMNS, 4, is_link};

static int read_link(Columns *columns, const Model *model, Link *link) {
    *link = (Link){.axis = NO_AXIS};
    for (int c = 0; c < TRANSMISSIBILITY; c++)
        TRY(columns_index(columns, c, &link->cell[c / 3][c % 3]));
    TRY(columns_number(columns, TRANSMISSIBILITY, &link->transmissibility));
    return columns_blame(columns, link_check(model, link));
}

static int read_rows(Columns *columns, const Model *model, Link **links, int64_t *count) {
    TRY(columns_require(columns, 0, TRANSMISSIBILITY));
    for (bool found = false;;) {
        Link link;
        TRY(columns_next(columns, &found));
        if (!found)
            return MRCM_OK;
        TRY(read_link(columns, model, &link));
        if (!box_holds(model->block, link.cell[0]))
            continue;
        RESERVE(model->context, *links, *count + 1);
        (*links)[(*count)++] = link;
    }
}

int links_csv_read(const char *path, Report *notes, Model *model) {
    Columns columns;
    Link *links = NULL;
    int64_t count = 0;
    int status = columns_open(model->context, path, &LINKS, notes, &columns);
    status = agree_on(model->context, status == MRCM_OK ? read_rows(&columns, model, &links, &count) : status);
    columns_close(&columns);
    if (status == MRCM_OK)
        return model_adopt_given_links(model, links, count, notes);
    memory_release(links);
    return status;
}
