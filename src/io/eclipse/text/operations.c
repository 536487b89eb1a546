#include "io/eclipse/text/operations.h"

#include "io/eclipse/edits.h"
#include "io/eclipse/keywords.h"
#include "io/eclipse/text/items.h"

#include <math.h>
#include <string.h>

enum { ABSENT = -1 };

/* Which item of a keyword's records holds what. Without a source, an operation reads its target. */
typedef struct {
    const char *keyword;
    Operation operation;
    int items, target, source, alpha, box, region, regions, formula;
} Layout;

static const Layout LAYOUTS[] = {
    /* keyword, operation, items; then target, source, alpha, box, region, regions and formula */
    {"EQUALS", OPERATION_EQUALS, 8, 0, ABSENT, 1, 2, ABSENT, ABSENT, ABSENT},
    {"MULTIPLY", OPERATION_MULTX, 8, 0, ABSENT, 1, 2, ABSENT, ABSENT, ABSENT},
    {"ADD", OPERATION_ADDX, 8, 0, ABSENT, 1, 2, ABSENT, ABSENT, ABSENT},
    {"MINVALUE", OPERATION_MINLIM, 8, 0, ABSENT, 1, 2, ABSENT, ABSENT, ABSENT},
    {"MAXVALUE", OPERATION_MAXLIM, 8, 0, ABSENT, 1, 2, ABSENT, ABSENT, ABSENT},
    {"COPY", OPERATION_COPY, 8, 1, 0, ABSENT, 2, ABSENT, ABSENT, ABSENT},
    {"EQUALREG", OPERATION_EQUALS, 4, 0, ABSENT, 1, ABSENT, 2, 3, ABSENT},
    {"MULTIREG", OPERATION_MULTX, 4, 0, ABSENT, 1, ABSENT, 2, 3, ABSENT},
    {"ADDREG", OPERATION_ADDX, 4, 0, ABSENT, 1, ABSENT, 2, 3, ABSENT},
    {"COPYREG", OPERATION_COPY, 4, 1, 0, ABSENT, ABSENT, 2, 3, ABSENT},
    {"OPERATE", OPERATION_COPY, 11, 0, 8, 9, 1, ABSENT, ABSENT, 7},
    {"OPERATER", OPERATION_COPY, 7, 0, 3, 4, ABSENT, 1, 6, 2},
    {"COPYBOX", OPERATION_COPY, 13, 0, ABSENT, ABSENT, ABSENT, ABSENT, ABSENT, ABSENT},
};

/* In the order of Operation. */
static const char FORMULAS[] = "MULTA|POLY|SLOG|LOG10|LOGE|INV|MULTX|ADDX|COPY|MAXLIM|MINLIM|MULTP|ABS|MULTIPLY";

typedef struct {
    const Layout *layout;
    Box box; /* of the last record, whose limits are the defaults of the next */
} Operations;

int read_box(Deck *deck, const char *keyword) {
    Entry entry;
    TRY(deck_need_grid(deck, keyword, keyword_place(deck)));
    TRY(entry_read(deck, keyword, 6, &entry));
    deck->box = deck->grid;
    return item_box(&entry, 0, &deck->box);
}

/* Where a record gives some limits only, OPM Flow takes the others from the whole grid. */
static int take_box(const Entry *entry, int first, bool counts, Box *box) {
    Box in_flow = entry->deck->grid;
    bool any_given = false;
    TRY(item_box(entry, first, box));
    TRY(item_box(entry, first, &in_flow));
    for (int item = first; item < first + 6; item++)
        any_given |= entry->record.item[item].given;
    entry->deck->remarks.partial_defaults |= counts && any_given && !box_equal(in_flow, *box);
    return MRCM_OK;
}

static int take_region(const Entry *entry, const Layout *layout, Edit *edit) {
    const Deck *deck = entry->deck;
    const DeckArray preferred = deck->prefers_multnum ? MULTNUM : FLUXNUM, other = MULTNUM + FLUXNUM - preferred;
    edit->box = deck->grid;
    edit->regions = layout->formula != ABSENT                       ? OPERNUM
                    : !deck->array[preferred] && deck->array[other] ? other
                                                                    : preferred;
    TRY(item_required(entry, layout->region, "a region's number"));
    TRY(item_integer(entry, layout->region, &edit->region));
    TRY(item_regions(entry, layout->regions, &edit->regions));
    if (deck->array[edit->regions])
        return MRCM_OK;
    return REFUSE_ENTRY(entry, "%s uses %s, which has not been given", entry->keyword, deck_array_name(edit->regions));
}

static int take_formula(const Entry *entry, const Layout *layout, Edit *edit) {
    int formula = 0;
    TRY(item_required(entry, layout->formula, "an operation"));
    TRY(item_choice(entry, layout->formula, FORMULAS, &formula));
    edit->operation = (Operation)formula;
    TRY(item_number(entry, layout->alpha, &edit->alpha));
    return item_number(entry, layout->alpha + 1, &edit->beta);
}

/* A multiplier that EDIT has not given is copied from GRID's. */
static int take_source(const Entry *entry, const Layout *layout, Edit *edit) {
    const Deck *deck = entry->deck;
    const char *name = entry->record.item[layout->source == ABSENT ? layout->target : layout->source].name;
    const DeckArray here = deck_find_array(name, deck->section == EDIT_SECTION);
    const DeckArray source =
        here == edit->target || (here != NO_ARRAY && deck->array[here]) ? here : deck_find_array(name, false);
    edit->source = source;
    if (source < CELL_ARRAYS && (deck->array[source] || array_is_derived(source) || !isnan(deck_neutral_value(source))))
        return MRCM_OK;
    return REFUSE_ENTRY(entry, "%s uses %s, which has no values that are read%s", entry->keyword, name,
                        source == NO_ARRAY ? THE_WAY_IN : "");
}

static int take_operands(const Entry *entry, const Layout *layout, Edit *edit) {
    if (layout->region != ABSENT)
        TRY(take_region(entry, layout, edit));
    if (layout->formula != ABSENT)
        TRY(take_formula(entry, layout, edit));
    else if (layout->alpha != ABSENT) {
        TRY(item_required(entry, layout->alpha, "a number"));
        TRY(item_number(entry, layout->alpha, &edit->alpha));
    }
    return edit->operation == OPERATION_EQUALS ? MRCM_OK : take_source(entry, layout, edit);
}

/* Many decks make region arrays that nothing here uses, so an edit of one that cannot be followed is refused only then.
 */
static bool loses_regions(const Entry *entry, const Layout *layout, DeckArray target) {
    const Deck *deck = entry->deck;
    if (target < MULTNUM || target > OPERNUM || deck->feeds_edit[target])
        return false;
    return strcmp(entry->keyword, "COPYBOX") == 0 || deck->lost_at[target].path ||
           (layout->source != ABSENT && deck_find_array(entry->record.item[layout->source].name, false) == NO_ARRAY);
}

static int take_operation(const Entry *entry, void *state) {
    Operations *operations = state;
    const Layout *layout = operations->layout;
    Deck *deck = entry->deck;
    const Item *named = &entry->record.item[layout->target];
    const DeckArray target = deck_find_array(named->name, deck->section == EDIT_SECTION);
    TRY(keyword_refuse_unsupported(deck, named->name, entry->place));
    if (entry->record.count < 2 || named->is_number)
        return REFUSE_ENTRY(entry, "a record of %s needs an array's name and %s", entry->keyword,
                            layout->target > 0 ? "another" : "a value");
    if (layout->box != ABSENT)
        TRY(take_box(entry, layout->box, target != NO_ARRAY, &operations->box));
    if (target == NO_ARRAY) {
        keyword_note_skipped(deck, named->name);
        return MRCM_OK;
    }
    if (loses_regions(entry, layout, target)) {
        if (!deck->lost_at[target].path)
            deck->lost_at[target] = entry->place;
        return deck_need_array(deck, target);
    }
    if (target >= CELL_ARRAYS || strcmp(entry->keyword, "COPYBOX") == 0)
        return REFUSE_ENTRY(entry, "%s on %s is not supported, and would change the answer" THE_WAY_IN, entry->keyword,
                            named->name);
    Edit edit = {layout->operation, target, NO_ARRAY, NO_ARRAY, .box = operations->box, .place = entry->place};
    TRY(take_operands(entry, layout, &edit));
    return edit_submit(deck, &edit);
}

int read_operations(Deck *deck, const char *keyword) {
    const Layout *layout = LAYOUTS;
    while (strcmp(layout->keyword, keyword) != 0)
        layout++;
    return entries_read(deck, keyword, layout->items, take_operation, &(Operations){layout, deck->box});
}
