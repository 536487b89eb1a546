#include "io/schedule/roster.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

enum { MOST_LISTS = 10000 };

/* Records mostly name the last well again, or the next. */
static DeckWell *find_well(Roster *roster, const char *name) {
    for (int tried = 0, w = roster->last_found; tried < roster->wells; tried++, w = (w + 1) % roster->wells)
        if (strcmp(roster->well[w].name, name) == 0) {
            roster->last_found = w;
            return &roster->well[w];
        }
    return NULL;
}

int roster_declare(Roster *roster, const Statement *statement, const char *name, DeckWell **well) {
    *well = find_well(roster, name);
    if (!*well && roster->wells == MOST_WELLS)
        return REFUSE_STATEMENT(statement, "there are more wells than the limit of %d", MOST_WELLS);
    if (!*well) {
        RESERVE(roster->context, roster->well, roster->wells + 1);
        RESERVE(roster->context, roster->selection, roster->wells + 1);
        *well = &roster->well[roster->wells++];
        (*well)->name = name;
    }
    if (!(*well)->state.declared)
        (*well)->state = (WellState){.status = SHUT,
                                     .declared = true,
                                     .step_multiplier = NAN,
                                     .target = {NAN, NAN, NAN, NAN, NAN},
                                     .mode = TARGETS};
    return MRCM_OK;
}

/* ---- Selecting ---- */

static int place_in(const int *members, int count, int well) {
    int place = count - 1;
    while (place >= 0 && members[place] != well)
        place--;
    return place;
}

static WellList *find_list(const Roster *roster, const char *name) {
    for (int l = 0; l < roster->lists; l++)
        if (strcmp(roster->list[l].name, name) == 0)
            return &roster->list[l];
    return NULL;
}

/* Returns whether any list has such a name. */
static bool select_lists(Roster *roster, const char *pattern) {
    bool found = false;
    for (const WellList *list = roster->list; list < roster->list + roster->lists; list++) {
        if (fnmatch(pattern + 1, list->name + 1, 0) != 0)
            continue;
        for (int m = 0, earlier = roster->selected; m < list->count; m++)
            if (place_in(roster->selection, earlier, list->member[m]) < 0)
                roster->selection[roster->selected++] = list->member[m];
        found = true;
    }
    return found;
}

static void select_matches(Roster *roster, const Statement *statement, const char *pattern) {
    for (int w = 0; w < roster->wells; w++)
        if (roster->well[w].state.declared && fnmatch(pattern, roster->well[w].name, 0) == 0)
            roster->selection[roster->selected++] = w;
    if (roster->selected == 0 && !roster->unmatched)
        roster->unmatched = statement;
}

/* A leading star marks a list; after a backslash it is a pattern's. */
int roster_select(Roster *roster, const Statement *statement, int item) {
    const char *name = item <= statement->items ? statement->item[item - 1] : NULL;
    roster->selected = 0;
    if (!name)
        return REFUSE_STATEMENT(statement, "item %d names no well", item);
    if (name[0] == '*' && name[1])
        return roster->lists > 0 && select_lists(roster, name)
                   ? MRCM_OK
                   : REFUSE_STATEMENT(statement, "no WLIST has made the list of wells '%.40s'", name);
    const DeckWell *well = find_well(roster, name);
    if (well && well->state.declared)
        roster->selection[roster->selected++] = (int)(well - roster->well);
    else if (strpbrk(name, "*?"))
        select_matches(roster, statement, name + (*name == '\\'));
    else
        return REFUSE_STATEMENT(statement,
                                "no WELSPECS has declared the well '%.40s'; or is a slash missing before it?", name);
    return MRCM_OK;
}

/* ---- Lists ---- */

enum { NEW, ADD, DELETE, MOVE };

static void remove_member(WellList *list, int well) {
    const int place = place_in(list->member, list->count, well);
    if (place >= 0)
        list->member[place] = list->member[--list->count];
}

static int move_member(Roster *roster, WellList *list, int action, int well) {
    for (int l = 0; l < roster->lists && action == MOVE; l++)
        remove_member(&roster->list[l], well);
    remove_member(list, well);
    if (action == DELETE)
        return MRCM_OK;
    RESERVE(roster->context, list->member, list->count + 1);
    list->member[list->count++] = well;
    return MRCM_OK;
}

static int open_list(Roster *roster, const Statement *statement, int action, WellList **list) {
    const char *name = statement_text(statement, 1);
    if (!name || name[0] != '*' || !name[1])
        return REFUSE_STATEMENT(statement, "%s", "the name of a list must start with '*'");
    *list = find_list(roster, name);
    if (!*list && action != NEW)
        return REFUSE_STATEMENT(statement, "no WLIST has made the list of wells '%.40s'", name);
    if (!*list && roster->lists == MOST_LISTS)
        return REFUSE_STATEMENT(statement, "there are more lists than the limit of %d", MOST_LISTS);
    if (!*list) {
        RESERVE(roster->context, roster->list, roster->lists + 1);
        *list = &roster->list[roster->lists++];
        **list = (WellList){.name = name};
    }
    if (action == NEW)
        (*list)->count = 0;
    return MRCM_OK;
}

int roster_edit_list(Roster *roster, const Statement *statement) {
    WellList *list = NULL;
    int action = ADD;
    TRY(statement_choice(statement, 2, "NEW|ADD|DEL|MOV", &action));
    TRY(open_list(roster, statement, action, &list));
    for (int item = 3; item <= statement->items; item++) {
        if (!statement->item[item - 1])
            continue;
        TRY(roster_select(roster, statement, item));
        for (int s = 0; s < roster->selected; s++)
            TRY(move_member(roster, list, action, roster->selection[s]));
    }
    return MRCM_OK;
}

static void remove_lists(Roster *roster) {
    for (; roster->lists > 0; roster->lists--)
        memory_release(roster->list[roster->lists - 1].member);
}

void roster_rewind(Roster *roster) {
    remove_lists(roster);
    for (int w = 0; w < roster->wells; w++) {
        roster->well[w].state = (WellState){0};
        for (int c = 0; c < roster->well[w].completions; c++)
            roster->well[w].completion[c].source = NULL;
    }
}

void roster_release(Roster *roster) {
    remove_lists(roster);
    for (int w = 0; w < roster->wells; w++)
        memory_release(roster->well[w].completion);
    memory_release(roster->well);
    memory_release(roster->list);
    memory_release(roster->selection);
}
