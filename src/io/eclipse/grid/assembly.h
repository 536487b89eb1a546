/* A deck's grid on its way to a model. All its arrays lie over the deck's kept cells, so that a rank knows both
 * ends of every connection that the geometry gives to its own cells. */
#ifndef MRCM_IO_ECLIPSE_GRID_ASSEMBLY_H
#define MRCM_IO_ECLIPSE_GRID_ASSEMBLY_H

#include "io/eclipse/deck_data.h"

typedef enum { ACTIVE_CELL, INACTIVE_CELL, SMALL_CELL /* removed by MINPV */ } CellState;

/* The model's numbers over the deck's. */
typedef struct {
    double grid_length; /* of COORD, DX and the like, which GRIDUNIT may give a unit of their own */
    double length, permeability, transmissibility;
    double volume; /* a cubed length of the model, over the deck's unit of pore volume */
} Scales;

/* Counts for the notes, over this rank's own cells. */
typedef enum {
    EMPTIED_CELLS,
    MOVED_CORNERS,
    CLOSED_PINCH_OUTS,
    BRIDGED_GAPS,
    STAIRS,
    DROPPED_NNCS,
    IDLE_NNC_EDITS,
    UNEDITED_PINCH_OUTS,
    BARRED_LINKS,
    COPIED_DOWN,
    TALLIES
} Tally;

typedef LIST_OF(Link) Links;

typedef struct {
    Deck *deck;
    Context *context;
    const Units *units;
    Scales scale;
    Geometry geometry;
    double down;                 /* 1 if depths grow with k, and -1 if they are heights */
    uint8_t *state;              /* CellState */
    bool *apart[3];              /* an active cell does not touch the next along the axis; NULL if all do */
    double *transmissibility[3]; /* as in the model */
    Links links;                 /* whose first cell is this rank's own */
    double tally[TALLIES];
} Assembly;

static inline int64_t kept_index(const Assembly *grid, const int at[3]) {
    return box_index(grid->deck->kept, at);
}

static inline bool is_active(const Assembly *grid, int64_t cell) {
    return grid->state[cell] == ACTIVE_CELL;
}

/* In the deck's units; 1 in a deck that has none. */
static inline double deck_permeability(const Deck *deck, int axis, int64_t cell) {
    return deck_entry(deck, deck->array[PERMX + axis] ? PERMX + axis : PERMX, cell, 1);
}

/* What the deck's permeability makes of two shapes, in the deck's units. */
static inline double join_shapes(const Assembly *grid, int axis, const int64_t cell[2], const double shape[2]) {
    const double first = shape[0] * deck_permeability(grid->deck, axis, cell[0]),
                 second = shape[1] * deck_permeability(grid->deck, axis, cell[1]);
    const double scale = grid->units->darcy * grid->scale.permeability / grid->scale.transmissibility;
    return first > 0 && second > 0 ? scale * first * (second / (first + second)) : 0;
}

#endif
