#include "io/eclipse/text/lists.h"

#include "io/eclipse/text/items.h"

#include <string.h>

/* Items after the seventh are about saturation tables, faces and diffusion. */
enum { MOST_NNC_ITEMS = 18 };

/* A fault's records mostly come together, so the search starts from the newest. */
static int find_fault(const Entry *entry, int *number) {
    Deck *deck = entry->deck;
    Fault fault = {.multiplier = {1, 1}};
    memcpy(fault.name, entry->record.item[0].name, sizeof fault.name);
    for (*number = (int)deck->faults.count - 1; *number >= 0; --*number)
        if (strcmp(deck->faults.item[*number].name, fault.name) == 0)
            return MRCM_OK;
    if (deck->faults.count == MOST_FAULTS)
        return REFUSE_ENTRY(entry, "there are more faults than the limit of %d", MOST_FAULTS);
    *number = (int)deck->faults.count;
    APPEND(deck->context, deck->faults, fault);
    return MRCM_OK;
}

static int take_fault_face(const Entry *entry, void *state) {
    FaultFace face = {.cells = entry->deck->grid};
    int choice = 0;
    (void)state;
    TRY(item_required(entry, 0, "a name"));
    TRY(item_box(entry, 1, &face.cells));
    TRY(item_required(entry, 7, "a face"));
    TRY(item_choice(entry, 7, "X-|X|X+|Y-|Y|Y+|Z-|Z|Z+|I-|I|I+|J-|J|J+|K-|K|K+", &choice));
    face.side = 2 * (choice / 3 % 3) + (choice % 3 > 0);
    TRY(find_fault(entry, &face.fault));
    APPEND(entry->deck->context, entry->deck->fault_faces, face);
    return MRCM_OK;
}

int read_faults(Deck *deck, const char *keyword) {
    return entries_read(deck, keyword, 8, take_fault_face, NULL);
}

static int take_fault_rule(const Entry *entry, void *state) {
    FaultRule rule = {.multiplier = 1, .in_edit = entry->deck->section == EDIT_SECTION, .place = entry->place};
    (void)state;
    memcpy(rule.pattern, entry->record.item[0].name, sizeof rule.pattern);
    TRY(item_amount(entry, 1, &rule.multiplier));
    TRY(item_number(entry, 2, &(double){0}));
    APPEND(entry->deck->context, entry->deck->fault_rules, rule);
    return MRCM_OK;
}

int read_fault_rules(Deck *deck, const char *keyword) {
    return entries_read(deck, keyword, 3, take_fault_rule, NULL);
}

/* A deck with FLUXNUM alone means that. */
static DeckArray default_regions(const Deck *deck) {
    return deck->array[FLUXNUM] && !deck->array[MULTNUM] && !deck->prefers_multnum ? FLUXNUM : MULTNUM;
}

static int take_directions(const Entry *entry, RegionRule *rule) {
    enum { ALL, NNC, NONNC, NOAQUNNC };
    const Item *directions = &entry->record.item[3];
    const char *letters = directions->given && *directions->name ? directions->name : "XYZ";
    int kinds = ALL;
    if (letters[strspn(letters, "XYZ")])
        return REFUSE_ENTRY(entry, "'%s' in MULTREGT is not a choice of X, Y and Z", letters);
    for (int axis = 0; axis < 3; axis++)
        rule->along[axis] = strchr(letters, "XYZ"[axis]);
    TRY(item_choice(entry, 4, "ALL|NNC|NONNC|NOAQUNNC", &kinds));
    rule->on_neighbours = kinds != NNC;
    rule->on_others = kinds != NONNC;
    return MRCM_OK;
}

/* The region array defaults to that of the record before. */
static int take_flow_rule(const Entry *entry, void *state) {
    RegionRules *rules = state;
    RegionRule rule = {rules->count > 0 ? rules->item[rules->count - 1].regions : default_regions(entry->deck),
                       .multiplier = 1, .order = rules->count, .place = entry->place};
    int from = ANY_REGION, to = ANY_REGION;
    TRY(item_integer(entry, 0, &from));
    TRY(item_integer(entry, 1, &to));
    rule.region[0] = MAX(MIN(from, to), ANY_REGION);
    rule.region[1] = MAX(MAX(from, to), ANY_REGION);
    TRY(item_amount(entry, 2, &rule.multiplier));
    TRY(take_directions(entry, &rule));
    TRY(item_regions(entry, 5, &rule.regions));
    APPEND(entry->deck->context, *rules, rule);
    return MRCM_OK;
}

int read_flow_rules(Deck *deck, const char *keyword) {
    return entries_read(deck, keyword, 6, take_flow_rule, &deck->flow_rules);
}

/* A record without a positive region does nothing. */
static int take_volume_rule(const Entry *entry, void *state) {
    RegionRules *rules = state;
    RegionRule rule = {default_regions(entry->deck), .multiplier = 1, .order = rules->count, .place = entry->place};
    TRY(item_integer(entry, 0, &rule.region[0]));
    rule.region[1] = rule.region[0];
    TRY(item_amount(entry, 1, &rule.multiplier));
    TRY(item_regions(entry, 2, &rule.regions));
    if (rule.region[0] > 0)
        APPEND(entry->deck->context, *rules, rule);
    return MRCM_OK;
}

int read_volume_rules(Deck *deck, const char *keyword) {
    return entries_read(deck, keyword, 3, take_volume_rule, &deck->volume_rules);
}

static int take_cell_pair(const Entry *entry, void *state) {
    CellPairs *pairs = state;
    CellPair pair = {.value = pairs == &entry->deck->nnc_factors ? 1 : 0, .order = pairs->count};
    TRY(item_cell(entry, 0, pair.cell[0]));
    TRY(item_cell(entry, 3, pair.cell[1]));
    if (memcmp(pair.cell[0], pair.cell[1], sizeof pair.cell[0]) == 0)
        return REFUSE_ENTRY(entry, "%s joins cell " CELL_FORMAT " to itself", entry->keyword,
                            CELL_ARGUMENTS(pair.cell[0]));
    TRY(item_amount(entry, 6, &pair.value));
    APPEND(entry->deck->context, *pairs, pair);
    return MRCM_OK;
}

int read_cell_pairs(Deck *deck, const char *keyword) {
    CellPairs *pairs = strcmp(keyword, "NNC") == 0       ? &deck->nncs
                       : strcmp(keyword, "EDITNNC") == 0 ? &deck->nnc_factors
                                                         : &deck->nnc_replacements;
    return entries_read(deck, keyword, MOST_NNC_ITEMS, take_cell_pair, pairs);
}
