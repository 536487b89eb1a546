/* A deck's arrays: reading them, and the keywords that edit them. */
#include "io/eclipse/deck.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char *const NAMES[DECK_ARRAYS] = {"PERMX",  "PERMY", "PERMZ",  "PORO",   "NTG",    "ACTNUM", "DX",
                                               "DY",     "DZ",    "TOPS",   "MULTX-", "MULTX",  "MULTY-", "MULTY",
                                               "MULTZ-", "MULTZ", "MULTX-", "MULTX",  "MULTY-", "MULTY",  "MULTZ-",
                                               "MULTZ",  "COORD", "ZCORN",  "DXV",    "DYV",    "DZV"};

/* Doubles a cell that a corner-point model holds while it is being made. */
enum { ARRAYS_A_CELL = 32 };

const char *deck_array_name(DeckArray array) {
    return NAMES[array];
}

DeckArray deck_find_array(const Deck *deck, const char *name) {
    int array = 0;
    while (array < DECK_ARRAYS && strcmp(NAMES[array], name) != 0)
        array++;
    return array + (deck && deck->in_edit && array >= MULTIPLIERS && array < EDIT_MULTIPLIERS ? 6 : 0);
}

static Box pillars_of(Box cells) {
    return box_is_empty(cells) ? cells
                               : (Box){{6 * cells.lo[0], cells.lo[1], 0}, {6 * (cells.hi[0] + 1), cells.hi[1] + 1, 1}};
}

void deck_extent(const Deck *deck, DeckArray array, Box *whole, Box *kept) {
    *whole = array == COORD ? pillars_of(deck->grid) : array == ZCORN ? box_doubled(deck->grid) : deck->grid;
    *kept = array == COORD ? pillars_of(deck->kept) : array == ZCORN ? box_doubled(deck->kept) : deck->kept;
    if (array >= DXV)
        *whole = *kept = (Box){{0, 0, 0}, {deck->grid.hi[array - DXV], 1, 1}};
}

int deck_set_grid(Deck *deck, const int grid[3]) {
    Context *context = deck->request->context;
    const int *known = deck->grid.hi;
    char place[MESSAGE_SIZE / 2];
    snprintf(place, sizeof place, "%s: line %lld", deck->lexer.text->path, (long long)deck->lexer.keyword_line);
    if (known[0] && !box_equal(deck->grid, box_of(grid)))
        return REFUSE(context, "%s: the grid here is %dx%dx%d, but %dx%dx%d was given before", place, grid[0], grid[1],
                      grid[2], known[0], known[1], known[2]);
    if (known[0])
        return MRCM_OK;
    TRY(context_blame(context, choose_block(context, deck->request->window, grid, ARRAYS_A_CELL, true, &deck->block),
                      place));
    if (MAX(grid[0], MAX(grid[1], grid[2])) > 1 << 28)
        return REFUSE(context, "%s: a deck may have at most 2^28 cells along an axis", place);
    deck->grid = deck->box = box_of(grid);

    deck->kept = box_grow(deck->block, deck->grid);
    return MRCM_OK;
}

static int need_grid(const Deck *deck, const char *keyword) {
    if (deck->grid.hi[0])
        return MRCM_OK;
    return REFUSE_AT(
        deck->lexer.text, deck->lexer.keyword_line,
        "%s comes before any DIMENS or SPECGRID, so the grid's dimensions are unknown: give them with --grid", keyword);
}

int deck_need_array(Deck *deck, DeckArray array) {
    Box whole, kept;
    if (deck->array[array])
        return MRCM_OK;
    TRY(need_grid(deck, NAMES[array]));
    deck_extent(deck, array, &whole, &kept);
    ALLOCATE(deck->request->context, deck->array[array], box_size(kept));
    const double start = array == NTG || array == ACTNUM || (array >= MULTIPLIERS && array < CELL_ARRAYS) ? 1 : NAN;
    for (int64_t i = 0, count = box_size(kept); i < count; i++)
        deck->array[array][i] = start;
    return MRCM_OK;
}

static int refuse_token(const Deck *deck, const Token *token, DeckArray array, const Filler *filler) {
    char shown[64];
    text_show(token->start, token->end - token->start, shown);
    if (deck_starts_with_keyword(shown))
        return REFUSE_AT(deck->lexer.text, token->line,
                         "'%s' stands among the values of %s, after %lld of %lld: is a slash missing?", shown,
                         NAMES[array], (long long)filler->count, (long long)box_size(filler->box));
    return REFUSE_AT(deck->lexer.text, token->line, "'%s' in %s is not a number%s", shown, NAMES[array],
                     strchr(shown, '*') ? ", or a count from 1 to 2^46 times a number" : "");
}

static int read_values(Deck *deck, DeckArray array, Filler *filler) {
    Lexer *lexer = &deck->lexer;
    Token token;
    if (isalpha(text_skip_blanks(lexer->text)) || *lexer->text->at == '=')
        text_skip_line(lexer->text);
    for (;;) {
        int64_t repeat = 1;
        double value = 0;
        bool defaulted = false;
        lexer_take_numbers(lexer, filler);
        TRY(lexer_next(lexer, false, &token));
        if (token.kind == SLASH)
            return MRCM_OK;
        if (token.kind == END_OF_FILE)
            return REFUSE_AT(lexer->text, lexer->keyword_line,
                             "the file ends before the slash that closes %s, after %lld of its %lld values",
                             NAMES[array], (long long)filler->count, (long long)box_size(filler->box));
        if (!parse_repeated(token.start, token.end, &repeat, &value, &defaulted))
            return refuse_token(deck, &token, array, filler);
        if (repeat == 1 && !defaulted)
            filler_put(filler, value);
        else
            filler_put_many(filler, repeat, defaulted ? NULL : &value);
    }
}

int deck_read_array(Deck *deck, DeckArray array) {
    Filler filler = {0};
    TRY(deck_need_array(deck, array));
    deck_extent(deck, array, &filler.box, &filler.kept);
    if (array < CELL_ARRAYS)
        filler.box = deck->box;
    filler.values = deck->array[array];
    TRY(read_values(deck, array, &filler));
    const int64_t needed = box_size(filler.box);
    const bool top_layers = array >= DX && array <= TOPS && filler.count > 0 && filler.count < needed &&
                            filler.count % box_stride(filler.box, 2) == 0;
    if (filler.count == needed || top_layers)
        return MRCM_OK;
    return REFUSE_AT(deck->lexer.text, deck->lexer.keyword_line, "%s has %lld values, but %s needs %lld", NAMES[array],
                     (long long)filler.count,
                     array >= CELL_ARRAYS || box_equal(deck->box, deck->grid) ? "the grid" : "the BOX",
                     (long long)needed);
}

/* Six limits from 1, from item `first` on. Those that are not given stay as they are. */
static int read_limits(const Deck *deck, const char *keyword, const Record *record, int first, Box *box) {
    if (record->count > first + 6)
        return REFUSE_AT(deck->lexer.text, record->line, "a record of %s has %d items, but takes at most %d", keyword,
                         record->count, first + 6);
    for (int i = first; i < record->count; i++) {
        const Item *item = &record->item[i];
        const int axis = (i - first) / 2;
        if (!item->given)
            continue;
        if (!item->is_number || item->number < 1 || item->number > deck->grid.hi[axis] ||
            item->number != floor(item->number))
            return REFUSE_AT(deck->lexer.text, record->line, "'%s' in %s is not an index from 1 to %d", item->name,
                             keyword, deck->grid.hi[axis]);
        if ((i - first) % 2)
            box->hi[axis] = (int)item->number;
        else
            box->lo[axis] = (int)item->number - 1;
    }
    return box_is_empty(*box)
               ? REFUSE_AT(deck->lexer.text, record->line, "a range in %s ends before it starts", keyword)
               : MRCM_OK;
}

int deck_read_box(Deck *deck) {
    Record record;
    TRY(need_grid(deck, "BOX"));
    TRY(lexer_record(&deck->lexer, "BOX", &record));
    deck->box = deck->grid;
    return read_limits(deck, "BOX", &record, 0, &deck->box);
}

static void apply(Operation operation, Box box, Box kept, double operand, const double *source, double *target) {
    const Box cells = box_meet(box, kept);
    FOR_ROWS (at, cells)
        for (int64_t c = box_index(kept, at), end = c + box_width(cells, 0); c < end; c++)
            switch (operation) {
            case OPERATION_MULTIPLY:
                target[c] *= operand;
                break;
            case OPERATION_ADD:
                target[c] += operand;
                break;
            case OPERATION_AT_LEAST:
                target[c] = target[c] < operand ? operand : target[c];
                break;
            case OPERATION_AT_MOST:
                target[c] = target[c] > operand ? operand : target[c];
                break;
            default:
                target[c] = source ? source[c] : operand;
            }
}

static bool has_values(const Deck *deck, DeckArray array) {
    return array < CELL_ARRAYS && (deck->array[array] || array == NTG || array == ACTNUM || array >= MULTIPLIERS);
}

static int operate(Deck *deck, const char *keyword, Operation operation, const Record *record, Box *box) {
    const TextFile *text = deck->lexer.text;
    const bool copies = operation == OPERATION_COPY || strncmp(keyword, "COPY", 4) == 0;
    const Item *named = &record->item[copies && strcmp(keyword, "COPYBOX") != 0];
    const DeckArray target = deck_find_array(deck, named->name),
                    source = copies ? deck_find_array(deck, record->item[0].name) : target;
    TRY(deck_refuse_unsupported(deck, named->name));
    if (operation == OPERATION_OTHER)
        return target == DECK_ARRAYS
                   ? MRCM_OK
                   : REFUSE_AT(text, record->line, "%s on %s is not supported, and would change the answer", keyword,
                               named->name);
    if (record->count < 2 || named->is_number)
        return REFUSE_AT(text, record->line, "a record of %s needs an array's name and %s", keyword,
                         copies ? "another" : "a value");
    TRY(need_grid(deck, keyword));
    TRY(read_limits(deck, keyword, record, 2, box));
    if (target == DECK_ARRAYS) {
        deck_note_skipped(deck, named->name);
        return MRCM_OK;
    }
    if (target >= CELL_ARRAYS)
        return REFUSE_AT(text, record->line, "%s on %s is not supported", keyword, named->name);
    if (!copies && !(record->item[1].is_number && record->item[1].given))
        return REFUSE_AT(text, record->line, "'%s' in %s is not a number", record->item[1].name, keyword);
    if (operation != OPERATION_EQUALS && !has_values(deck, source))
        return REFUSE_AT(text, record->line, "%s uses %s, which has no values that are read", keyword,
                         record->item[0].name);
    TRY(deck_need_array(deck, source));
    TRY(deck_need_array(deck, target));
    apply(operation, *box, deck->kept, record->item[1].number, copies ? deck->array[source] : NULL,
          deck->array[target]);
    return MRCM_OK;
}

int deck_operate(Deck *deck, const char *keyword, Operation operation) {
    Box box = deck->box;
    for (Record record;;) {
        TRY(lexer_record(&deck->lexer, keyword, &record));
        if (record.count == 0)
            return MRCM_OK;
        TRY(operate(deck, keyword, operation, &record, &box));
    }
}
