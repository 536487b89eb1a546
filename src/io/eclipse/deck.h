/* Eclipse decks and GRDECL. Every rank scans the text, and keeps its own columns of cells. */
#ifndef MRCM_IO_ECLIPSE_DECK_H
#define MRCM_IO_ECLIPSE_DECK_H

#include "io/eclipse/deck_lexer.h"
#include "io/field/field.h"

/* Multipliers come in the order of the sides, and the EDIT section has a second set. */
typedef enum {
    PERMX,
    PERMY,
    PERMZ,
    PORO,
    NTG,
    ACTNUM,
    DX,
    DY,
    DZ,
    TOPS,
    MULTIPLIERS,
    EDIT_MULTIPLIERS = MULTIPLIERS + 6,
    CELL_ARRAYS = EDIT_MULTIPLIERS + 6,
    COORD = CELL_ARRAYS,
    ZCORN,
    DXV,
    DYV,
    DZV,
    DECK_ARRAYS
} DeckArray;

typedef struct {
    const Request *request;
    Arena arena;
    Lexer lexer;
    Box grid;
    Box block, kept;            /* this rank's columns; those and the columns around them */
    Box box;                    /* what BOX has chosen */
    double *array[DECK_ARRAYS]; /* from memory_take; over deck_extent; NaN where no value was given */
    const char *units;          /* the name of the deck's system, or NULL */
    double grid_metres;         /* GRIDUNIT's length, or 0 */
    double least_pore_volume;
    double pinch_thickness; /* negative without PINCH */

    double cell[3];              /* the user's cell size, for a file with no geometry; or zeros */
    int64_t emptied, pinch_outs; /* on this rank */
    bool unit_cells;             /* the file has no geometry */
    bool has_runspec, in_runspec, in_edit, past_grid, has_wells, finished;
    bool has_late_multipliers;
    char skipped[256]; /* names of unknown keywords in the grid's sections */
} Deck;

/* Local: reads the deck's arrays. Release the deck even if this fails. */
int deck_parse(const Request *request, Deck *deck);
void deck_release(Deck *deck);
/* Collective: the model of a deck, in `units`, or in its own if that is NULL. With `kx_follows`, the caller
 * will set the permeability, and the deck need not have one. */
int deck_load(const Request *request, const Units *units, const double cell[3], bool kx_follows, Model **model);
/* Collective: the array of one property, or the request's variable, just as the file has it. */
int deck_read_property(const Request *request, int property, Field *field);
bool deck_starts_with_keyword(const char *line);

/* The index space of an array in the file, and the part of it that this rank keeps. */
void deck_extent(const Deck *deck, DeckArray array, Box *whole, Box *kept);
const char *deck_array_name(DeckArray array);
/* The array that a name stands for, or DECK_ARRAYS. */
DeckArray deck_find_array(const Deck *deck, const char *name);
/* Makes the array if it is new. Cell arrays with a neutral value start at it. */
int deck_need_array(Deck *deck, DeckArray array);
int deck_set_grid(Deck *deck, const int grid[3]);
int deck_read_array(Deck *deck, DeckArray array);
int deck_read_box(Deck *deck);
/* Lists a keyword for the user, unless it is known to be harmless. */
void deck_note_skipped(Deck *deck, const char *name);

typedef enum {
    OPERATION_EQUALS,
    OPERATION_MULTIPLY,
    OPERATION_ADD,
    OPERATION_AT_LEAST,
    OPERATION_AT_MOST,
    OPERATION_COPY,
    OPERATION_OTHER
} Operation;
/* Reads and applies the records of EQUALS and its kin. */
int deck_operate(Deck *deck, const char *keyword, Operation operation);
/* Refuses a keyword that would change the answer and is not supported; otherwise does nothing. */
int deck_refuse_unsupported(Deck *deck, const char *name);

static inline double *deck_value(const Deck *deck, DeckArray array, const int at[3]) {
    return deck->array[array] + box_index(deck->kept, at);
}

typedef struct {
    double of[8];
} Depths;

/* Of a kept cell's corners, once the geometry is complete. */
static inline Depths deck_depths(const Deck *deck, const int at[3]) {
    const Box kept = deck->kept;
    const int64_t row = 2 * box_stride(kept, 1), layer = 4 * box_stride(kept, 2);
    if (!deck->array[ZCORN]) {
        const double top = *deck_value(deck, TOPS, at), bottom = top + *deck_value(deck, DZ, at);
        return (Depths){{top, top, top, top, bottom, bottom, bottom, bottom}};
    }
    const double *z =
        deck->array[ZCORN] + 2 * ((at[2] - kept.lo[2]) * layer + (at[1] - kept.lo[1]) * row + at[0] - kept.lo[0]);
    return (Depths){{z[0], z[1], z[row], z[row + 1], z[layer], z[layer + 1], z[layer + row], z[layer + row + 1]}};
}

/* Local: completes DX, DY, DZ and TOPS, or checks COORD and ZCORN. */
int deck_complete_geometry(Deck *deck);
/* Collective: sets the geometry, and returns true, if the cells are equal boxes. Lengths are multiplied by `scale`. */
bool deck_equal_boxes(const Deck *deck, double scale, Geometry *geometry);
/* Local: any other geometry. `edges` holds the x, and then the y, of a block-centred grid's pillars. */
int deck_geometry(Deck *deck, double scale, const double *edges, Geometry *geometry);
/* Local: marks the model's inactive cells, and refuses active ones that do not meet. `volume_unit` turns
 * the model's volumes into MINPV's. */
int deck_find_active_cells(Deck *deck, double volume_unit, Model *model);

#endif
