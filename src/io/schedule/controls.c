#include "io/schedule/controls.h"

#include "io/schedule/completions.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_keyword(const Statement *statement, const char *keyword) {
    return strcmp(statement->keyword, keyword) == 0;
}

/* AUTO leaves the opening to a drilling queue or a group, so such a well is shut here. */
static int read_status(const Statement *statement, int item, Status *status) {
    int choice = OPEN;
    TRY(statement_choice(statement, item, "OPEN|SHUT|STOP|AUTO", &choice));
    *status = choice > STOPPED ? SHUT : (Status)choice;
    return MRCM_OK;
}

/* A well that has no connection yet cannot open. */
static void set_status(WellState *state, Status status) {
    if (status != OPEN || state->connected > 0)
        state->status = status;
}

/* Such a well could only pass fluid between its layers, which its WELSPECS forbids. */
static bool is_idle_without_crossflow(const WellState *state) {
    const double *target = state->target;
    if (!state->bans_crossflow)
        return false;
    return state->injects ? target[LIQUID] == 0 || target[RESERVOIR] == 0
                          : target[OIL] == 0 && target[WATER] == 0 && target[GAS] == 0;
}

/* The name of a user-defined quantity, such as WUOPRL, stands for a value that is not known here. */
static int read_rate(const Statement *statement, int item, double otherwise, double *rate) {
    const char *text = statement_text(statement, item);
    const bool is_user_defined = text && strchr("WFG", text[0]) && text[1] == 'U';
    *rate = is_user_defined ? NAN : otherwise;
    if (!is_user_defined)
        TRY(statement_number(statement, item, rate));
    return MRCM_OK;
}

static Target target_named(const char *name, bool injects) {
    static const char *const NAMES[TARGETS] = {"ORAT", "WRAT", "GRAT", "LRAT", "RESV"};
    int target = OIL;
    while (target < TARGETS && (!name || strcasecmp(name, NAMES[target]) != 0))
        target++;
    return injects && (target < LIQUID || (name && strcasecmp(name, "RATE") == 0)) ? LIQUID : (Target)target;
}

int controls_open(Roster *roster, const Statement *statement, DeckWell *well) {
    Status status = OPEN;
    bool picked = false;
    (void)roster;
    TRY(read_status(statement, 2, &status));
    TRY(completions_open(statement, status == OPEN, well, &picked));
    if (!picked && !(status == OPEN && is_idle_without_crossflow(&well->state)))
        set_status(&well->state, status);
    return MRCM_OK;
}

/* A history gives the three phases' rates, which default to zero; a prediction gives five limits. */
int controls_produce(Roster *roster, const Statement *statement, DeckWell *well) {
    const bool is_history = is_keyword(statement, "WCONHIST");
    WellState *state = &well->state;
    Status status = OPEN;
    (void)roster;
    TRY(read_status(statement, 2, &status));
    state->injects = state->injects_gas = false;
    state->mode = is_history ? TARGETS : target_named(statement_text(statement, 3), false);
    for (int target = OIL; target < TARGETS; target++) {
        state->target[target] = NAN;
        if (!is_history || target <= GAS)
            TRY(read_rate(statement, 4 + target, is_history ? 0 : NAN, &state->target[target]));
    }
    set_status(state, is_history && is_idle_without_crossflow(state) ? SHUT : status);
    return MRCM_OK;
}

int controls_inject(Roster *roster, const Statement *statement, DeckWell *well) {
    enum { NO_PHASE = -1, GAS_PHASE };
    const bool is_history = is_keyword(statement, "WCONINJH");
    WellState *state = &well->state;
    Status status = OPEN;
    int phase = NO_PHASE;
    (void)roster;
    TRY(statement_choice(statement, 2, "GAS|WATER|WAT|OIL|MULTI", &phase));
    TRY(read_status(statement, 3, &status));
    state->injects = true;
    state->injects_gas = phase == GAS_PHASE;
    state->mode = is_history ? LIQUID : target_named(statement_text(statement, 4), true);
    for (int target = OIL; target < TARGETS; target++)
        state->target[target] = NAN;
    TRY(read_rate(statement, is_history ? 4 : 5, is_history ? 0 : NAN, &state->target[LIQUID]));
    if (!is_history)
        TRY(read_rate(statement, 6, NAN, &state->target[RESERVOIR]));
    set_status(state, is_idle_without_crossflow(state) ? SHUT : status);
    return MRCM_OK;
}

int controls_retarget(Roster *roster, const Statement *statement, DeckWell *well) {
    WellState *state = &well->state;
    const Target target = target_named(statement_text(statement, 2), state->injects);
    double value = 0;
    (void)roster;
    if (is_keyword(statement, "WELCNTL"))
        state->mode = target;
    if (target == TARGETS || !statement_text(statement, 3))
        return MRCM_OK;
    TRY(read_rate(statement, 3, NAN, &value));
    state->target[target] = is_keyword(statement, "WTMULT") ? state->target[target] * value : value;
    return MRCM_OK;
}

/* fmin and fmax pass over a NaN. A volume of gas counts only at reservoir conditions. */
double controls_liquid_rate(const WellState *state) {
    const double *target = state->target;
    if (state->injects_gas)
        return target[RESERVOIR];
    if ((state->mode == LIQUID || state->mode == RESERVOIR) && !isnan(target[state->mode]))
        return target[state->mode];
    const double phases =
        isnan(target[OIL] + target[WATER]) ? fmax(target[OIL], target[WATER]) : target[OIL] + target[WATER];
    const double liquid = fmin(phases, target[LIQUID]);
    return isnan(liquid) ? target[RESERVOIR] : liquid;
}
