#include "io/eclipse/deck.h"

#include "io/eclipse/binary/import.h"
#include "io/eclipse/binary/record_file.h"
#include "io/eclipse/grid/assemble.h"
#include "io/eclipse/keywords.h"
#include "io/eclipse/text/parser.h"

#include <string.h>

/* Local. Release the deck even if this fails. */
static int read_deck(const Request *request, bool kx_follows, Deck *deck) {
    deck_begin(request, kx_follows, deck);
    if (request->grid[0])
        TRY(deck_set_grid(deck, request->grid, (Place){.path = request->path}));
    TRY(is_record_file(request->path) ? import_model(deck) : deck_parse(deck));
    for (int array = PERMX; array <= PORO; array++)
        deck_copy_top_layer_down(deck, array);
    return MRCM_OK;
}

int deck_load(const Request *request, const Units *units, const double cell[3], bool kx_follows, Model **model) {
    Deck deck;
    int status = agree_on(request->context, read_deck(request, kx_follows, &deck));
    if (status == MRCM_OK)
        status = assemble_model(&deck, units, cell, model);
    deck_release(&deck);
    return status;
}

static int take_array(const Request *request, const Deck *deck, DeckArray wanted, Field *field) {
    const Units *own = NULL;
    *field = (Field){.grid = {deck->grid.hi[0], deck->grid.hi[1], deck->grid.hi[2]}, .block = deck->block};
    TRY(deck_own_units(deck, &own));
    for (int c = 0; c < TENSOR_COMPONENTS; c++) {
        const DeckArray array = deck_array_of(component_property(c));
        field->square_metres[0] = array == wanted ? own->square_metres : field->square_metres[0];
        field->unread[c] = array != wanted && deck->array[array];
    }
    TRY(field_grow(request, field));
    box_copy(deck->block, sizeof(double), deck->array[wanted], deck->kept, field->values[0], deck->block);
    return MRCM_OK;
}

int deck_read_property(const Request *request, int property, Field *field) {
    const DeckArray wanted = request->variable ? deck_find_array(request->variable, false) : deck_array_of(property);
    Deck deck;
    int status = read_deck(request, false, &deck);
    if (status == MRCM_OK && (wanted >= CELL_ARRAYS || property == MRCM_SOURCE || !deck.array[wanted]))
        status = REFUSE(request->context, "%s: it has no %s", request->path,
                        request->variable         ? request->variable
                        : property == MRCM_SOURCE ? "sources"
                        : wanted == NO_ARRAY      ? PROPERTY_NAMES[property]
                                                  : deck_array_name(wanted));
    if (status == MRCM_OK)
        status = take_array(request, &deck, wanted, field);
    deck_release(&deck);
    return agree_on(request->context, status);
}

bool deck_starts_with_keyword(const char *line) {
    char name[LONGEST_NAME];
    token_name(&(Token){WORD, line, line + strcspn(line, " \t"), 0}, name);
    return keyword_is_known(name);
}
