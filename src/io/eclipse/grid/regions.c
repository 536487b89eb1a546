#include "io/eclipse/grid/regions.h"

#include <stdlib.h>

static int by_regions(const void *first, const void *second) {
    const RegionRule *a = first, *b = second;
    if (a->regions != b->regions)
        return (int)a->regions - (int)b->regions;
    const int which = a->region[0] == b->region[0];
    return (a->region[which] > b->region[which]) - (a->region[which] < b->region[which]);
}

static int by_regions_and_order(const void *first, const void *second) {
    const RegionRule *a = first, *b = second;
    const int sign = by_regions(a, b);
    return sign ? sign : (a->order > b->order) - (a->order < b->order);
}

/* Sorts them, and keeps the last for each pair of regions. */
static int prepare_rules(const Deck *deck, const char *keyword, RegionRules *rules) {
    int64_t kept = 0;
    for (int64_t r = 0; r < rules->count; r++) {
        TRY(deck_check_not_lost(deck, rules->item[r].regions));
        if (!deck->array[rules->item[r].regions])
            return REFUSE_IN(deck->context, rules->item[r].place, "%s uses %s, which GRID and EDIT do not give",
                             keyword, deck_array_name(rules->item[r].regions));
    }
    if (rules->count > 1)
        qsort(rules->item, rules->count, sizeof *rules->item, by_regions_and_order);
    for (int64_t r = 0; r < rules->count; r++)
        if (r + 1 == rules->count || by_regions(&rules->item[r], &rules->item[r + 1]) != 0)
            rules->item[kept++] = rules->item[r];
    rules->count = kept;
    return MRCM_OK;
}

int regions_prepare(Deck *deck) {
    TRY(prepare_rules(deck, "MULTREGT", &deck->flow_rules));
    return prepare_rules(deck, "MULTREGP", &deck->volume_rules);
}

Regions regions_of(const Deck *deck, int64_t cell) {
    Regions regions;
    for (int set = 0; set < REGION_ARRAYS; set++)
        regions.in[set] = deck_entry(deck, MULTNUM + set, cell, 0);
    return regions;
}

/* Numbers that no rule can name become one that none does. */
static int region_number(double value) {
    return value >= 0 && value <= INT32_MAX ? (int)value : INT32_MIN;
}

static const RegionRule *find_rule(const RegionRules *rules, DeckArray regions, int first, int second) {
    const RegionRule key = {regions, {MIN(first, second), MAX(first, second)}, .order = 0};
    return bsearch(&key, rules->item, rules->count, sizeof key, by_regions);
}

static const RegionRule *later_rule(const RegionRule *a, const RegionRule *b) {
    return !a || (b && b->order > a->order) ? b : a;
}

static double factor_of(const RegionRule *rule, int axis, bool neighbours) {
    return rule && (axis == NO_AXIS || rule->along[axis]) && (neighbours ? rule->on_neighbours : rule->on_others)
               ? rule->multiplier
               : 1;
}

/* Between two regions the last record that covers them counts. One that names a region twice acts besides, on every
 * connection of that region's cells. */
static double factor_in(const RegionRules *rules, DeckArray regions, int a, int b, int axis, bool neighbours) {
    const double within = factor_of(find_rule(rules, regions, a, a), axis, neighbours);
    if (a == b)
        return within;
    const RegionRule *between =
        later_rule(later_rule(find_rule(rules, regions, a, b), find_rule(rules, regions, ANY_REGION, ANY_REGION)),
                   later_rule(find_rule(rules, regions, a, ANY_REGION), find_rule(rules, regions, b, ANY_REGION)));
    return within * factor_of(find_rule(rules, regions, b, b), axis, neighbours) * factor_of(between, axis, neighbours);
}

double regions_flow_factor(const Deck *deck, Regions first, Regions second, int axis, bool neighbours) {
    double factor = 1;
    for (int set = 0; set < REGION_ARRAYS && deck->flow_rules.count > 0; set++)
        if (deck->array[MULTNUM + set])
            factor *= factor_in(&deck->flow_rules, MULTNUM + set, region_number(first.in[set]),
                                region_number(second.in[set]), axis, neighbours);
    return factor;
}

double regions_volume_factor(const Deck *deck, int64_t cell) {
    double factor = 1;
    for (int array = MULTNUM; array <= OPERNUM && deck->volume_rules.count > 0; array++) {
        const int region = region_number(deck_entry(deck, array, cell, 0));
        const RegionRule *rule = find_rule(&deck->volume_rules, array, region, region);
        factor *= rule ? rule->multiplier : 1;
    }
    return factor;
}
