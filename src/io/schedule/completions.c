#include "io/schedule/completions.h"

#include <math.h>
#include <string.h>

/* Finding a cell among a well's completions takes a search. */
enum { MOST_COMPLETIONS_OF_A_WELL = 20000 };

/* Completions by cell and by number, both counted from 1. Zero or less stands for any. */
typedef struct {
    int i, j, k_first, k_last, number_first, number_last;
} Pick;

static bool is_within(int value, int first, int last) {
    return value >= first && (last <= 0 || value <= last);
}

static bool is_picked(const Completion *completion, Pick pick) {
    const int *at = completion->connection.cell;
    return completion_exists(completion) && is_within(at[0] + 1, pick.i, pick.i) &&
           is_within(at[1] + 1, pick.j, pick.j) && is_within(at[2] + 1, pick.k_first, pick.k_last) &&
           is_within(completion->number, pick.number_first, pick.number_last);
}

/* Items 3 to 7 of WELOPEN and WPIMULT. A zero matches any connection, but unlike a default it does pick them. */
static int read_pick(const Statement *statement, Pick *pick, bool *picks) {
    int item[5] = {-1, -1, -1, -1, -1};
    *picks = false;
    for (int n = 0; n < LENGTH(item); n++) {
        TRY(statement_integer(statement, 3 + n, &item[n]));
        *picks |= item[n] >= 0;
    }
    *pick = (Pick){item[0], item[1], item[2], item[2], item[3], item[4]};
    return MRCM_OK;
}

/* ---- COMPDAT ---- */

/* A factor, Kh or r0 that is not positive is left to the cell's rock. */
static int read_positive(const Statement *statement, int item, double *value) {
    double given = 0;
    TRY(statement_number(statement, item, &given));
    *value = given > 0 ? given : NAN;
    return MRCM_OK;
}

static int read_cells(const Statement *statement, const DeckWell *well, int first[3], int *last_layer) {
    int item[4] = {0};
    for (int n = 0; n < LENGTH(item); n++)
        TRY(statement_integer(statement, 2 + n, &item[n]));
    if (item[2] < 1 || item[3] < 1)
        return REFUSE_STATEMENT(statement, "well '%s' needs its first and last layers, from 1", well->name);
    for (int axis = 0; axis < 2; axis++)
        first[axis] = (item[axis] > 0 ? item[axis] : well->state.head[axis]) - 1;
    first[2] = item[2] - 1;
    *last_layer = item[3] - 1;
    return MRCM_OK;
}

static int read_connection(const Roster *roster, const Statement *statement, WellConnection *connection) {
    double diameter = 2 * roster->default_radius, factor = 0;
    TRY(statement_number(statement, 8, &factor));
    if (factor < 0)
        return REFUSE_STATEMENT(statement, "the connection factor, %g, is negative", factor);
    TRY(read_positive(statement, 8, &connection->factor));
    TRY(statement_number(statement, 9, &diameter));
    TRY(read_positive(statement, 10, &connection->kh));
    TRY(statement_number(statement, 11, &connection->skin));
    TRY(statement_choice(statement, 13, "X|Y|Z", &connection->axis));
    connection->radius = diameter / 2;
    return read_positive(statement, 14, &connection->equivalent_radius);
}

/* The completion in that cell, which is added if it is new. The search starts at `*place`, and leaves it there. */
static int find_completion(Roster *roster, const Statement *statement, DeckWell *well, const int at[3], int *place) {
    for (int tried = box_holds(well->cells, at) ? 0 : well->completions; tried < well->completions; tried++) {
        *place = (*place + 1) % well->completions;
        if (memcmp(well->completion[*place].connection.cell, at, 3 * sizeof *at) == 0)
            return MRCM_OK;
    }
    if (well->completions == MOST_COMPLETIONS_OF_A_WELL || ++roster->completions > MOST_CONNECTIONS)
        return REFUSE_STATEMENT(statement, "there are more connections than the limits of %d a well and %d in all",
                                MOST_COMPLETIONS_OF_A_WELL, MOST_CONNECTIONS);
    RESERVE(roster->context, well->completion, well->completions + 1);
    well->cells = box_join(well->cells, box_around(at));
    *place = well->completions++;
    return MRCM_OK;
}

/* A second record for a cell replaces the first, and its multipliers, but keeps its number. */
int completions_define(Roster *roster, const Statement *statement, DeckWell *well) {
    WellConnection connection = connection_through((int[]){0, 0, 0}, 2, NAN);
    int last_layer = 0, status = OPEN, place = -1;
    TRY(read_cells(statement, well, connection.cell, &last_layer));
    TRY(statement_choice(statement, 6, "OPEN|SHUT|STOP|AUTO", &status));
    TRY(read_connection(roster, statement, &connection));
    TRY(statement_blame(statement, connection_check_column(roster->model, well->name, &connection, last_layer)));
    for (; connection.cell[2] <= last_layer; connection.cell[2]++) {
        TRY(find_completion(roster, statement, well, connection.cell, &place));
        Completion *completion = &well->completion[place];
        if (!completion->source && !completion->inactive)
            completion->number = ++well->state.connected;
        completion->connection = connection;
        completion->source = statement;
        completion->open = status == OPEN;
    }
    return MRCM_OK;
}

/* ---- Changes ---- */

int completions_lump(Roster *roster, const Statement *statement, DeckWell *well) {
    int item[5] = {0};
    (void)roster;
    for (int n = 0; n < LENGTH(item); n++)
        TRY(statement_integer(statement, 2 + n, &item[n]));
    if (item[4] < 1)
        return REFUSE_STATEMENT(statement, "well '%s' needs a completion number, from 1, as item 6", well->name);
    for (int c = 0; c < well->completions; c++)
        if (is_picked(&well->completion[c], (Pick){item[0], item[1], item[2], item[3], 0, 0}))
            well->completion[c].number = item[4];
    return MRCM_OK;
}

static void multiply(DeckWell *well, Pick pick, double multiplier) {
    for (int c = 0; c < well->completions; c++)
        if (is_picked(&well->completion[c], pick))
            well->completion[c].connection.multiplier *= multiplier;
}

/* Of the records for a whole well in one report step, only the last counts. */
int completions_multiply(Roster *roster, const Statement *statement, DeckWell *well) {
    double multiplier = 1;
    bool picks = false;
    Pick pick;
    (void)roster;
    TRY(statement_number(statement, 2, &multiplier));
    TRY(read_pick(statement, &pick, &picks));
    if (multiplier < 0)
        return REFUSE_STATEMENT(statement, "the multiplier, %g, is negative", multiplier);
    if (picks)
        multiply(well, pick, multiplier);
    else
        well->state.step_multiplier = multiplier;
    return MRCM_OK;
}

int completions_open(const Statement *statement, bool open, DeckWell *well, bool *picked) {
    Pick pick;
    TRY(read_pick(statement, &pick, picked));
    for (int c = 0; c < well->completions && *picked; c++)
        if (is_picked(&well->completion[c], pick))
            well->completion[c].open = open;
    return MRCM_OK;
}

void completions_end_step(DeckWell *well) {
    WellState *state = &well->state;
    bool any_open = false;
    if (!isnan(state->step_multiplier))
        multiply(well, (Pick){0}, state->step_multiplier);
    for (int c = 0; c < well->completions && !any_open; c++)
        any_open = completion_exists(&well->completion[c]) && well->completion[c].open;
    if (!any_open)
        state->status = SHUT;
    state->step_multiplier = NAN;
}
