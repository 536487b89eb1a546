#include "io/schedule/deck_wells.h"

#include "base/comm.h"
#include "io/schedule/calendar.h"
#include "io/schedule/completions.h"
#include "io/schedule/controls.h"
#include "io/schedule/replay.h"
#include "io/schedule/schedule.h"
#include "model/peaceman.h"

#include <math.h>
#include <string.h>

/* Metres: the simulators' diameter of one foot, where COMPDAT gives none. */
static const double DEFAULT_RADIUS = 0.1524;
static const double SECONDS_A_DAY = 86400;

/* From the deck's units to the model's. */
typedef struct {
    double length, kh, factor, rate;
} Scales;

/* The wells of which one remark holds: their count, and the first few names. */
typedef struct {
    int count;
    char names[256];
} Remark;

typedef struct {
    const char *path;
    DeckWellOptions options;
    Report *notes;
    Model *model;
    Schedule schedule;
    Roster roster;
    Scales scales;
    int injectors, dropped;
    Remark inactive, closed, stopped, no_crossflow, no_rate;
} Import;

static Scales scales_between(const DeckUnits *own, const Units *units) {
    if (!own)
        return (Scales){1, 1, 1, 1};
    if (units == NO_UNITS)
        return (Scales){1, 1, 1 / own->darcy, 1};
    const double length = own->metres / units->metres,
                 kh = length * METRIC_SYSTEM->square_metres / units->square_metres;
    const double volume = own->cubic_metres * units->volume / pow(units->metres, 3);
    const double time = own->days * (strcmp(units->time, "s") == 0 ? SECONDS_A_DAY : 1);
    return (Scales){length, kh, kh * units->darcy / own->darcy, volume / time};
}

static void remark_on(Remark *remark, const char *name) {
    const size_t used = strlen(remark->names);
    if (used + strlen(name) + sizeof ", , ..." < sizeof remark->names)
        snprintf(remark->names + used, sizeof remark->names - used, "%s%s", used ? ", " : "", name);
    else if (!strstr(remark->names, "..."))
        snprintf(remark->names + used, sizeof remark->names - used, ", ...");
    remark->count++;
}

/* ---- The replay ---- */

static int read_and_replay(Import *import) {
    Schedule *schedule = &import->schedule;
    const Units *units = import->model->units;
    char start[16];
    TRY(schedule_read(import->model->context, import->path, import->options.day, replay_keyword, schedule));
    calendar_print(schedule->start, start);
    if (import->options.day < floor(schedule->start))
        return REFUSE(import->model->context, "%s: the date of --deck-wells lies before the deck's start, %s",
                      import->path, start);
    import->scales = scales_between(schedule->units, units);
    import->roster.default_radius = DEFAULT_RADIUS / (schedule->units     ? schedule->units->metres
                                                      : units == NO_UNITS ? 1
                                                                          : units->metres);
    return replay(schedule->first, &import->roster);
}

/* Collective: each rank knows the activity of its own cells only. */
static int mark_inactive(const Model *model, Roster *roster) {
    double *marks = NULL;
    int count = 0;
    TRY(take_agreed(model->context, roster->completions * sizeof *marks, &marks));
    for (int w = 0; w < roster->wells; w++)
        for (int c = 0; c < roster->well[w].completions; c++) {
            const int *at = roster->well[w].completion[c].connection.cell;
            marks[count++] = box_holds(model->block, at) && model_cell_is_marked(model, at);
        }
    comm_max(model->context, marks, count);
    count = 0;
    for (int w = 0; w < roster->wells; w++)
        for (int c = 0; c < roster->well[w].completions; c++)
            roster->well[w].completion[c].inactive = marks[count++] > 0;
    memory_release(marks);
    return MRCM_OK;
}

/* Connections in inactive cells get no number and keep no well open. The first replay finds the cells to ask about. */
static int find_wells(Import *import) {
    Context *context = import->model->context;
    TRY(agree_on(context, read_and_replay(import)));
    TRY(mark_inactive(import->model, &import->roster));
    roster_rewind(&import->roster);
    return agree_on(context, replay(import->schedule.first, &import->roster));
}

/* ---- From the roster to the model ---- */

static WellConnection converted(WellConnection connection, Scales scales) {
    connection.radius *= scales.length;
    connection.equivalent_radius *= scales.length;
    connection.kh *= scales.kh;
    connection.factor *= scales.factor;
    return connection;
}

/* Local: `*flows` is set if one of the connections in this rank's block can carry flow. */
static int list_connections(const Import *import, const DeckWell *source, Well *well, bool *flows) {
    const Model *model = import->model;
    ALLOCATE(model->context, well->connection, source->completions);
    for (int c = 0; c < source->completions; c++) {
        const Completion *completion = &source->completion[c];
        const WellConnection connection = converted(completion->connection, import->scales);
        double conductance = 0;
        if (!completion_exists(completion) || !completion->open)
            continue;
        if (box_holds(model->block, connection.cell))
            TRY(statement_blame(completion->source, connection_conductance(model, well, &connection, &conductance)));
        if (!isfinite(conductance))
            return REFUSE_STATEMENT(completion->source, "well '%s': its factor is too large", well->name);
        *flows |= conductance > 0;
        well->connection[well->connections++] = connection;
    }
    return MRCM_OK;
}

static void set_target(Import *import, const DeckWell *source, Well *well) {
    const WellState *state = &source->state;
    const double rate = controls_liquid_rate(state) * import->scales.rate;
    import->injectors += state->injects;
    if (state->bans_crossflow && well->connections > 1)
        remark_on(&import->no_crossflow, source->name);
    if (import->options.by_rate && isnan(rate))
        remark_on(&import->no_rate, source->name);
    well->control = import->options.by_rate ? MRCM_RATE : MRCM_BHP;
    if (!import->options.by_rate)
        well->value = state->injects ? import->options.drawdown : 0;
    else
        well->value = !(rate > 0) ? 0 : state->injects ? rate : -rate;
}

/* A plan's window sees only some cells, so there every well counts as flowing. */
static int add_well(Import *import, const DeckWell *source) {
    Model *model = import->model;
    Well well = {.name = (char *)source->name};
    bool flows = model_is_window(model);
    int status = agree_on(model->context, list_connections(import, source, &well, &flows));
    if (status == MRCM_OK && comm_max_one(model->context, flows) > 0) {
        set_target(import, source, &well);
        status = context_blame(model->context, model_add_well(model, &well), import->path);
    } else
        remark_on(&import->closed, source->name);
    memory_release(well.connection);
    return status;
}

static void count_dropped(Import *import, const DeckWell *well) {
    const int before = import->dropped;
    for (int c = 0; c < well->completions; c++)
        import->dropped += well->completion[c].inactive;
    if (import->dropped > before)
        remark_on(&import->inactive, well->name);
}

static int add_open_wells(Import *import) {
    for (int w = 0; w < import->roster.wells; w++) {
        const DeckWell *well = &import->roster.well[w];
        count_dropped(import, well);
        if (well->state.status == STOPPED)
            remark_on(&import->stopped, well->name);
        if (well->state.status == OPEN)
            TRY(add_well(import, well));
    }
    return MRCM_OK;
}

/* ---- What the user should know ---- */

static void note_remark(Report *notes, const Remark *remark, const char *words) {
    if (remark->count > 0)
        report_note(notes, "%s: %s", words, remark->names);
}

static void note_doubts(const Import *import) {
    Report *notes = import->notes;
    const char *skipped = import->schedule.skipped;
    const Statement *unmatched = import->roster.unmatched;
    if (import->dropped > 0)
        report_note(notes, "%d of the deck's connections lie in inactive cells, and were dropped from: %s",
                    import->dropped, import->inactive.names);
    note_remark(notes, &import->closed, "open wells whose connections can carry no flow were left out");
    note_remark(notes, &import->stopped, "stopped wells were left out, with any crossflow through them");
    note_remark(notes, &import->no_crossflow, "crossflow is allowed in all wells, though the deck bans it in");
    note_remark(notes, &import->no_rate, "wells for which the deck gives no liquid rate got a rate of 0");
    if (unmatched)
        report_note(notes, "%s: line %lld: a pattern in %s matches no well", unmatched->path,
                    (long long)unmatched->line, unmatched->keyword);
    if (*skipped)
        report_note(notes, "these keywords of the schedule were not applied to the wells:%.*s",
                    (int)strlen(skipped) - 1, skipped);
}

static int conclude(const Import *import) {
    const Schedule *schedule = &import->schedule;
    const Model *model = import->model;
    char date[16];
    calendar_print(schedule->cut_short ? import->options.day : schedule->now, date);
    if (import->roster.wells == 0 && !schedule->cut_short)
        return REFUSE(model->context, "%s: it has no WELSPECS, so --deck-wells finds no wells", import->path);
    if (model->wells == 0)
        return REFUSE(model->context, "%s: none of its wells is open on %s: give --deck-wells another date",
                      import->path, date);
    report_note(import->notes, "%d of the deck's %d wells are open on %s%s, and %d of those inject", model->wells,
                import->roster.wells, date, schedule->cut_short ? "" : ", its last date", import->injectors);
    note_doubts(import);
    return agree(model->context);
}

static int import_wells(Import *import) {
    TRY(find_wells(import));
    TRY(add_open_wells(import));
    return conclude(import);
}

int deck_wells_add(const char *path, DeckWellOptions options, Report *notes, Model *model) {
    Import import = {path, options, notes, model, .roster = {model->context, model}};
    const int status = import_wells(&import);
    roster_release(&import.roster);
    schedule_release(&import.schedule);
    return status;
}
