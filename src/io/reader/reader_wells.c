#include "io/reader/reader_wells.h"

#include "base/parse.h"
#include "io/reader/wells_csv.h"
#include "io/schedule/calendar.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const double DEFAULT_DRAWDOWN = 100;

bool well_options_know(const char *option) {
    return strcmp(option, "wells") == 0 || strcmp(option, "deck-wells") == 0 || strcmp(option, "drawdown") == 0 ||
           strcmp(option, "deck-rates") == 0;
}

static int set_date(Context *context, const char *text, WellOptions *options) {
    double day = INFINITY;
    if (strcasecmp(text, "last") != 0 && !calendar_parse(text, &day))
        return REFUSE(context, "'%s' is neither 'last' nor a date such as 2003-01-31", text);
    options->deck.day = day;
    options->from_deck = true;
    return MRCM_OK;
}

static int set_drawdown(Context *context, const char *text, WellOptions *options) {
    double drawdown = 0;
    if (!parse_number(text, &drawdown) || !(drawdown > 0 && isfinite(drawdown)))
        return REFUSE(context, "'%s' is not a positive number", text);
    options->deck.drawdown = drawdown;
    return MRCM_OK;
}

int well_options_set(Arena *arena, const char *option, const char *text, WellOptions *options) {
    int by_rate = 0;
    if (strcmp(option, "wells") == 0) {
        options->replaced = options->table;
        return parse_text(arena, text, &options->table);
    }
    if (strcmp(option, "deck-wells") == 0)
        return set_date(arena->context, text, options);
    if (strcmp(option, "drawdown") == 0)
        return set_drawdown(arena->context, text, options);
    TRY(parse_choice(arena->context, text, "no|yes", &by_rate));
    options->deck.by_rate = by_rate;
    return MRCM_OK;
}

/* ---- Balancing a deck's rates ---- */

static bool has_fixed_pressure(const Model *model) {
    bool fixed = false;
    for (int side = 0; side < 6; side++)
        fixed |= model->boundary[side].kind == MRCM_PRESSURE_BOUNDARY;
    for (int w = 0; w < model->wells; w++)
        fixed |= model->well[w].control == MRCM_BHP;
    return fixed;
}

/* Scales those of the first `count` wells that produce and are not `changed`, so that all wells' rates sum to zero.
 * Returns the scale, or NaN if there is none. */
static double balance_producers(Model *model, int count, const bool *changed) {
    double scaled = 0, others = 0;
    for (int w = 0; w < model->wells; w++)
        *(w < count && !changed[w] && model->well[w].value < 0 ? &scaled : &others) += model->well[w].value;
    if (!(scaled < 0 && others > 0))
        return NAN;
    for (int w = 0; w < count; w++)
        if (!changed[w] && model->well[w].value < 0)
            model->well[w].value *= others / -scaled;
    return others / -scaled;
}

static int check_balance(const char *deck, const Model *model) {
    bool injects = false, produces = false;
    for (int w = 0; w < model->wells; w++) {
        injects |= model->well[w].value > 0;
        produces |= model->well[w].value < 0;
    }
    if ((injects && produces) || model_has_flow(model))
        return MRCM_OK;
    return REFUSE(model->context,
                  "%s: no well %s liquid then, so --deck-rates cannot balance the rates: leave it out, or give a "
                  "pressure with --bc, or a well another target with --wells",
                  deck, injects ? "produces" : "injects");
}

/* The deck's rates are balanced among themselves, and again after the table if it fixes no pressure. */
static int add_table_and_balance(const WellOptions *options, const char *deck, bool *changed, Report *notes,
                                 Model *model) {
    const int from_deck = model->wells;
    double scale = options->deck.by_rate ? balance_producers(model, from_deck, changed) : NAN;
    if (options->table)
        TRY(wells_csv_read(options->table, notes, model, changed));
    if (options->deck.by_rate && !has_fixed_pressure(model)) {
        const double again = options->table ? balance_producers(model, from_deck, changed) : NAN;
        scale = isnan(again) ? scale : isnan(scale) ? again : scale * again;
        TRY(check_balance(deck, model));
    }
    if (!isnan(scale))
        report_note(notes, "the producers' rates are the deck's times %.6g, which balances the injection", scale);
    return MRCM_OK;
}

/* ---- Applying the options ---- */

/* A simulator's binary files start with the length of a record of 16 bytes. */
static bool is_simulator_output(const char *path) {
    const char *ending = strrchr(path, '.');
    char start[4] = {0};
    FILE *file = fopen(path, "rb");
    const bool is_binary = file && fread(start, 1, 4, file) == 4 && memcmp(start, "\0\0\0\x10", 4) == 0;
    if (file)
        fclose(file);
    return is_binary || (ending && strcasecmp(ending, ".FEGRID") == 0);
}

static int check_options(Context *context, const WellOptions *options, const char *deck) {
    if (!options->from_deck && (options->deck.by_rate || options->deck.drawdown > 0))
        return REFUSE(context, "--%s needs --deck-wells, with 'last' or a date",
                      options->deck.by_rate ? "deck-rates" : "drawdown");
    if (options->deck.by_rate && options->deck.drawdown > 0)
        return REFUSE(context, "give --drawdown or --deck-rates, not both");
    if (options->from_deck && !deck)
        return REFUSE(context, "--deck-wells needs a model that is an Eclipse deck: give other wells with --wells");
    if (options->from_deck && is_simulator_output(deck))
        return REFUSE(context,
                      "%s: a simulator's grid holds no wells, so --deck-wells needs the deck itself: give its .DATA "
                      "file as the model, or wells with --wells",
                      deck);
    return MRCM_OK;
}

int well_options_apply(const WellOptions *options, const char *deck, Report *notes, Model *model) {
    DeckWellOptions from_deck = options->deck;
    bool *changed = NULL;
    TRY(agree_on(model->context, check_options(model->context, options, deck)));
    if (options->replaced)
        report_note(notes, "%s is not used: only the last --wells counts", options->replaced);
    if (from_deck.drawdown == 0)
        from_deck.drawdown = DEFAULT_DRAWDOWN;
    if (options->from_deck)
        TRY(deck_wells_add(deck, from_deck, notes, model));
    else if (deck && mrcm_report_number(notes, "has_wells") > 0)
        report_note(notes,
                    "the deck's wells are not used: take them with --deck-wells last, or give others with --wells");
    TRY(take_agreed(model->context, model->wells * sizeof *changed, &changed));
    const int status = add_table_and_balance(options, deck, changed, notes, model);
    memory_release(changed);
    return status;
}
