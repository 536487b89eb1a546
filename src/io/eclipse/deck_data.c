#include "io/eclipse/deck_data.h"

#include "base/allowance.h"

#include <math.h>
#include <string.h>

#define MULTIPLIER_NAMES "MULTX-", "MULTX", "MULTY-", "MULTY", "MULTZ-", "MULTZ", "MULTPV"
static const char *const NAMES[DECK_ARRAYS] = {
    "PERMX",          "PERMY",  "PERMZ",   "PORO",    "PERMXY",  "PERMZX",
    "PERMYZ",         "NTG",    "ACTNUM",  "DX",      "DY",      "DZ",
    "TOPS",           "MINPVV", "MULTNUM", "FLUXNUM", "OPERNUM", MULTIPLIER_NAMES,
    MULTIPLIER_NAMES, "TRANX",  "TRANY",   "TRANZ",   "PORV",    "COORD",
    "ZCORN",          "DXV",    "DYV",     "DZV"};

/* Doubles a cell that a corner-point model holds while it is being made. */
enum { ARRAYS_A_CELL = 32 };

void deck_begin(const Request *request, bool kx_follows, Deck *deck) {
    *deck = (Deck){.request = request,
                   .context = request->context,
                   .kx_follows = kx_follows,
                   .arena = {.context = request->context}};
    deck->lexer.text = deck->lexer.file;
}

void deck_release(Deck *deck) {
    void *const lists[] = {deck->edits.item,       deck->faults.item,      deck->fault_faces.item,
                           deck->fault_rules.item, deck->flow_rules.item,  deck->volume_rules.item,
                           deck->nncs.item,        deck->nnc_factors.item, deck->nnc_replacements.item};
    for (int list = 0; list < LENGTH(lists); list++)
        memory_release(lists[list]);
    for (int array = 0; array < DECK_ARRAYS; array++)
        memory_release(deck->array[array]);
    lexer_close(&deck->lexer);
    arena_release(&deck->arena);
}

int blame_place(Context *context, int status, Place place) {
    char prefix[MESSAGE_SIZE / 2];
    if (status == MRCM_OK || !place.unit)
        return context_blame(context, status, place.path);
    snprintf(prefix, sizeof prefix, "%s: %s %lld", place.path, place.unit, (long long)place.number);
    return context_blame(context, status, prefix);
}

static int choose_columns(Deck *deck, const int grid[3]) {
    TRY(choose_block(deck->context, deck->request->window, grid, ARRAYS_A_CELL, true, &deck->block));
    if (MAX(grid[0], MAX(grid[1], grid[2])) > 1 << 28)
        return REFUSE(deck->context, "a deck may have at most 2^28 cells along an axis");
    deck->grid = deck->box = box_of(grid);
    deck->kept = box_grow(deck->block, deck->grid);
    if (deck->request->window.size[0] && (double)box_size(deck->kept) * 8 * ARRAYS_A_CELL > memory_of_node())
        return REFUSE(deck->context, "a sample of columns of %d layers does not fit in memory", grid[2]);
    return MRCM_OK;
}

int deck_set_grid(Deck *deck, const int grid[3], Place place) {
    const int *known = deck->grid.hi;
    if (known[0] && !box_equal(deck->grid, box_of(grid)))
        return REFUSE_IN(deck->context, place, "the grid here is %dx%dx%d, but %dx%dx%d was given before", grid[0],
                         grid[1], grid[2], known[0], known[1], known[2]);
    return known[0] ? MRCM_OK : blame_place(deck->context, choose_columns(deck, grid), place);
}

int deck_need_grid(const Deck *deck, const char *keyword, Place place) {
    if (deck->grid.hi[0])
        return MRCM_OK;
    return REFUSE_IN(
        deck->context, place,
        "%s comes before any DIMENS or SPECGRID, so the grid's dimensions are unknown: give them with --grid", keyword);
}

int deck_set_grid_unit(Deck *deck, const char *unit, Place place) {
    deck->grid_metres = !*unit || strncmp(unit, "MET", 3) == 0 ? 1
                        : strcmp(unit, "FEET") == 0            ? 0.3048
                        : strcmp(unit, "CM") == 0              ? 0.01
                                                               : 0;
    return deck->grid_metres > 0 ? MRCM_OK
                                 : REFUSE_IN(deck->context, place, "'%s' in GRIDUNIT is not METRES, FEET or CM", unit);
}

const char *deck_array_name(DeckArray array) {
    return NAMES[array];
}

DeckArray deck_find_array(const char *name, bool in_edit) {
    int array = 0;
    while (array < DECK_ARRAYS && strcmp(NAMES[array], name) != 0)
        array++;
    return in_edit && array >= MULTIPLIERS && array <= MULTPV ? array - MULTIPLIERS + EDIT_MULTIPLIERS : array;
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

double deck_neutral_value(DeckArray array) {
    if (array == OPERNUM || (array >= PERMXY && array <= PERMYZ))
        return 0;
    return array == NTG || array == ACTNUM || (array >= MULTNUM && array <= EDIT_MULTPV) ? 1 : NAN;
}

int deck_need_array(Deck *deck, DeckArray array) {
    Box whole, kept;
    if (deck->array[array])
        return MRCM_OK;
    deck_extent(deck, array, &whole, &kept);
    ALLOCATE(deck->context, deck->array[array], box_size(kept));
    const double start = deck_neutral_value(array);
    for (int64_t i = 0, count = box_size(kept); i < count; i++)
        deck->array[array][i] = start;
    return MRCM_OK;
}

int deck_check_not_lost(const Deck *deck, DeckArray array) {
    if (array >= CELL_ARRAYS || !deck->lost_at[array].path)
        return MRCM_OK;
    return REFUSE_IN(deck->context, deck->lost_at[array],
                     "this edit of %s is not supported, and the deck goes on to use that array" THE_WAY_IN,
                     NAMES[array]);
}

void deck_copy_top_layer_down(Deck *deck, DeckArray array) {
    if (array > PORO || !deck->awaits_copy_down[array])
        return;
    deck->awaits_copy_down[array] = false;
    const int64_t layer = box_stride(deck->kept, 2), cells = box_size(deck->kept);
    double *values = deck->array[array];
    for (int64_t c = layer; c < cells; c++)
        if (isnan(values[c])) {
            values[c] = values[c % layer];
            deck->remarks.copied_down = true;
        }
}
