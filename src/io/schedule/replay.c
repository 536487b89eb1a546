#include "io/schedule/replay.h"

#include "io/schedule/completions.h"
#include "io/schedule/controls.h"

#include <string.h>

static int locate_well(Roster *roster, const Statement *statement, DeckWell *well) {
    int crossflow = well->state.bans_crossflow;
    (void)roster;
    for (int axis = 0; axis < 2; axis++)
        TRY(statement_integer(statement, 3 + axis, &well->state.head[axis]));
    TRY(statement_choice(statement, 10, "YES|NO|Y|N", &crossflow));
    well->state.bans_crossflow = crossflow % 2;
    return MRCM_OK;
}

typedef struct {
    const char *name;
    int items;
    int (*act)(Roster *roster, const Statement *statement, DeckWell *well);
} Keyword;

static const Keyword KEYWORDS[] = {
    {"WELSPECS", 18, locate_well},
    {"COMPDAT", 14, completions_define},
    {"COMPLUMP", 6, completions_lump},
    {"WPIMULT", 7, completions_multiply},
    {"WELOPEN", 7, controls_open},
    {"WCONPROD", 20, controls_produce},
    {"WCONHIST", 12, controls_produce},
    {"WCONINJE", 15, controls_inject},
    {"WCONINJH", 13, controls_inject},
    {"WELTARG", 3, controls_retarget},
    {"WELCNTL", 3, controls_retarget},
    {"WTMULT", 4, controls_retarget},
    {"WLIST", 0, NULL},
};

static const Keyword *find_keyword(const char *name) {
    for (int k = 0; k < LENGTH(KEYWORDS); k++)
        if (strcmp(name, KEYWORDS[k].name) == 0)
            return &KEYWORDS[k];
    return NULL;
}

const char *replay_keyword(const char *name) {
    const Keyword *keyword = find_keyword(name);
    return keyword ? keyword->name : NULL;
}

/* WELSPECS declares a well, unless its name is a pattern for wells that exist. */
static int declare_if_new(Roster *roster, const Statement *statement) {
    const char *name = statement_text(statement, 1);
    DeckWell *well = NULL;
    return name && !strchr(name, '*') ? roster_declare(roster, statement, name, &well) : MRCM_OK;
}

static int act_on(const Statement *statement, Roster *roster) {
    const Keyword *keyword = find_keyword(statement->keyword);
    if (!keyword->act)
        return roster_edit_list(roster, statement);
    TRY(statement_check_length(statement, keyword->items));
    if (keyword->act == locate_well)
        TRY(declare_if_new(roster, statement));
    TRY(roster_select(roster, statement, 1));
    for (int s = 0; s < roster->selected; s++)
        TRY(keyword->act(roster, statement, &roster->well[roster->selection[s]]));
    return MRCM_OK;
}

static void end_step(Roster *roster) {
    for (int w = 0; w < roster->wells; w++)
        if (roster->well[w].state.declared)
            completions_end_step(&roster->well[w]);
}

int replay(const Statement *first, Roster *roster) {
    for (const Statement *statement = first; statement; statement = statement->next) {
        TRY(act_on(statement, roster));
        if (!statement->next || statement->next->step != statement->step)
            end_step(roster);
    }
    return MRCM_OK;
}
