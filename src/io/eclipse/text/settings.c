#include "io/eclipse/text/settings.h"

#include "io/eclipse/keywords.h"
#include "io/eclipse/text/items.h"
#include "io/eclipse/text/skip.h"

#include <math.h>
#include <string.h>

static const Pinch DEFAULT_PINCH = {.given = true, .thickness = 1e-3, .bridges_small = true, .widest_gap = 1e20};
static const double DEFAULT_LEAST_PORE_VOLUME = 1e-6;

int read_dimensions(Deck *deck, const char *keyword) {
    Entry entry;
    int grid[3];
    TRY(entry_read(deck, keyword, *keyword == 'D' ? 3 : 5, &entry));
    const Item *item = entry.record.item;
    for (int axis = 0; axis < 3; axis++) {
        const double count = item[axis].number;
        if (!item[axis].given || !item[axis].is_number || count < 1 || count > INT32_MAX || count != floor(count))
            return REFUSE_ENTRY(&entry, "%s needs three positive counts, and '%s' is not one", keyword,
                                item[axis].name);
        grid[axis] = (int)count;
    }
    if (item[3].given && item[3].number > 1)
        return REFUSE_ENTRY(&entry, "SPECGRID with several reservoirs is not supported");
    if (item[4].name[0] == 'T')
        return keyword_refuse_unsupported(deck, "RADIAL", keyword_place(deck));
    return deck_set_grid(deck, grid, keyword_place(deck));
}

int read_grid_unit(Deck *deck, const char *keyword) {
    Entry entry;
    TRY(entry_read(deck, keyword, 2, &entry));
    return deck_set_grid_unit(deck, entry.record.item[0].given ? entry.record.item[0].name : "", entry.place);
}

int read_grid_options(Deck *deck, const char *keyword) {
    Entry entry;
    int multnum_regions = 0;
    TRY(entry_read(deck, keyword, 3, &entry));
    TRY(item_choice(&entry, 0, "YES|NO|Y|N", &(int){0}));
    TRY(item_integer(&entry, 1, &multnum_regions));
    deck->prefers_multnum = multnum_regions > 0;
    return MRCM_OK;
}

int read_least_pore_volume(Deck *deck, const char *keyword) {
    Entry entry;
    deck->least_pore_volume = DEFAULT_LEAST_PORE_VOLUME;
    TRY(entry_read(deck, keyword, 1, &entry));
    return item_number(&entry, 0, &deck->least_pore_volume);
}

int read_pinch(Deck *deck, const char *keyword) {
    Entry entry;
    Pinch *pinch = &deck->pinch;
    int no_gap = 0, through_all = 0, least_multiplier = 0;
    *pinch = DEFAULT_PINCH;
    TRY(entry_read(deck, keyword, 5, &entry));
    TRY(item_number(&entry, 0, &pinch->thickness));
    TRY(item_choice(&entry, 1, "GAP|NOGAP", &no_gap));
    TRY(item_amount(&entry, 2, &pinch->widest_gap));
    TRY(item_choice(&entry, 3, "TOPBOT|ALL", &through_all));
    TRY(item_choice(&entry, 4, "TOP|ALL", &least_multiplier));
    pinch->thickness = MAX(pinch->thickness, 0);
    pinch->bridges_small = !no_gap;
    pinch->through_all = through_all;
    pinch->least_multiplier = least_multiplier;
    return MRCM_OK;
}

int read_switch(Deck *deck, const char *keyword) {
    if (keyword_is_among(keyword, " RUNSPEC GRID EDIT ENDBOX "))
        deck->box = deck->grid;
    if (keyword_is_among(keyword, " RUNSPEC GRID EDIT "))
        deck->section = *keyword == 'R' ? RUNSPEC_SECTION : *keyword == 'G' ? GRID_SECTION : EDIT_SECTION;
    if (keyword_is_among(keyword, " METRIC FIELD "))
        deck->units = *keyword == 'M' ? "metric" : "field";
    if (strcmp(keyword, "PINCHOUT") == 0 && !deck->pinch.given)
        deck->pinch = DEFAULT_PINCH;
    deck->has_runspec |= deck->section == RUNSPEC_SECTION;
    deck->newtran |= strcmp(keyword, "NEWTRAN") == 0;
    deck->no_nncs |= strcmp(keyword, "NONNC") == 0;
    deck->remarks.oldtran |= keyword_is_among(keyword, " OLDTRAN OLDTRANR ");
    skip_remark(deck->lexer.text);
    return MRCM_OK;
}
