/* From a deck that has been read to a model, step by step. */
#ifndef MRCM_IO_ECLIPSE_GRID_ASSEMBLE_H
#define MRCM_IO_ECLIPSE_GRID_ASSEMBLE_H

#include "io/eclipse/deck_data.h"

/* The system that the deck names, or that of its GRIDUNIT, or metric in a whole deck. */
int deck_own_units(const Deck *deck, const Units **units);
/* Collective: the model, in `units`, or in the deck's own if that is NULL. `cell` is the user's cell size, or zeros. */
int assemble_model(Deck *deck, const Units *units, const double cell[3], Model **model);

#endif
