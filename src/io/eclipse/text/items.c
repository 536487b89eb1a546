#include "io/eclipse/text/items.h"

#include <math.h>
#include <string.h>

Place keyword_place(const Deck *deck) {
    return (Place){deck->lexer.text->path, "line", deck->lexer.keyword_line};
}

int entry_read(Deck *deck, const char *keyword, int most, Entry *entry) {
    entry->deck = deck;
    entry->keyword = keyword;
    TRY(lexer_record(&deck->lexer, keyword, &entry->record));
    entry->place = (Place){deck->lexer.text->path, "line", entry->record.line};
    for (int item = most; item < entry->record.count; item++)
        if (entry->record.item[item].given)
            return REFUSE_ENTRY(entry, "a record of %s has %d items, but takes at most %d: is its slash missing?",
                                keyword, entry->record.count, most);
    return MRCM_OK;
}

int entries_read(Deck *deck, const char *keyword, int most, EntryTaker *take, void *state) {
    for (Entry entry;;) {
        TRY(entry_read(deck, keyword, most, &entry));
        if (entry.record.count == 0)
            return MRCM_OK;
        TRY(deck_need_grid(deck, keyword, keyword_place(deck)));
        TRY(take(&entry, state));
    }
}

static int refuse_item(const Entry *entry, int item, const char *wanted) {
    return REFUSE_ENTRY(entry, "'%s' in %s is not %s", entry->record.item[item].name, entry->keyword, wanted);
}

int item_required(const Entry *entry, int item, const char *what) {
    if (entry->record.item[item].given)
        return MRCM_OK;
    return REFUSE_ENTRY(entry, "a record of %s needs %s as item %d", entry->keyword, what, item + 1);
}

int item_number(const Entry *entry, int item, double *value) {
    const Item *found = &entry->record.item[item];
    if (found->given && !found->is_number)
        return refuse_item(entry, item, "a number");
    if (found->given)
        *value = found->number;
    return MRCM_OK;
}

int item_amount(const Entry *entry, int item, double *value) {
    TRY(item_number(entry, item, value));
    if (!entry->record.item[item].given || (*value >= 0 && isfinite(*value)))
        return MRCM_OK;
    return REFUSE_ENTRY(entry, "item %d of %s is %g: it must be finite and not negative", item + 1, entry->keyword,
                        *value);
}

static bool is_integer_in(const Item *item, double least, double most) {
    return item->is_number && item->number >= least && item->number <= most && item->number == floor(item->number);
}

int item_integer(const Entry *entry, int item, int *value) {
    const Item *found = &entry->record.item[item];
    if (found->given && !is_integer_in(found, -INT32_MAX, INT32_MAX))
        return refuse_item(entry, item, "a whole number");
    if (found->given)
        *value = (int)found->number;
    return MRCM_OK;
}

int item_choice(const Entry *entry, int item, const char *names, int *value) {
    const Item *found = &entry->record.item[item];
    if (!found->given || !*found->name)
        return MRCM_OK;
    int choice = 0;
    for (const char *name = names; *name; choice++) {
        const size_t length = strcspn(name, "|");
        if (length == strlen(found->name) && strncmp(name, found->name, length) == 0) {
            *value = choice;
            return MRCM_OK;
        }
        name += length + (name[length] == '|');
    }
    return REFUSE_ENTRY(entry, "'%s' in %s is not one of %s", found->name, entry->keyword, names);
}

int item_regions(const Entry *entry, int item, DeckArray *value) {
    int choice = -1;
    TRY(item_choice(entry, item, "M|F|O|MULTNUM|FLUXNUM|OPERNUM", &choice));
    if (choice >= 0)
        *value = MULTNUM + choice % 3;
    return MRCM_OK;
}

static int item_index(const Entry *entry, int item, int axis, int *from_one) {
    const Item *found = &entry->record.item[item];
    const int last = entry->deck->grid.hi[axis];
    if (found->given && !is_integer_in(found, 1, last))
        return REFUSE_ENTRY(entry, "'%s' in %s is not an index from 1 to %d", found->name, entry->keyword, last);
    return item_integer(entry, item, from_one);
}

int item_box(const Entry *entry, int first, Box *value) {
    for (int axis = 0; axis < 3; axis++) {
        int start = value->lo[axis] + 1;
        TRY(item_index(entry, first + 2 * axis, axis, &start));
        TRY(item_index(entry, first + 2 * axis + 1, axis, &value->hi[axis]));
        value->lo[axis] = start - 1;
    }
    return box_is_empty(*value) ? REFUSE_ENTRY(entry, "a range in %s ends before it starts", entry->keyword) : MRCM_OK;
}

int item_cell(const Entry *entry, int first, int cell[3]) {
    for (int axis = 0; axis < 3; axis++) {
        int from_one = 1;
        TRY(item_required(entry, first + axis, "a cell's index"));
        TRY(item_index(entry, first + axis, axis, &from_one));
        cell[axis] = from_one - 1;
    }
    return MRCM_OK;
}
