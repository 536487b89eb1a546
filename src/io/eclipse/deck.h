/* Eclipse decks, GRDECL, and a simulator's EGRID with its INIT. Every rank scans the files, and keeps its own
 * columns of cells. text/ and binary/ fill a Deck, and grid/ makes a model of it. */
#ifndef MRCM_IO_ECLIPSE_DECK_H
#define MRCM_IO_ECLIPSE_DECK_H

#include "io/eclipse/deck_data.h"

/* Collective: the model of a deck, in `units`, or in its own if that is NULL. With `kx_follows`, the caller
 * will set the permeability, and the deck need not have one. */
int deck_load(const Request *request, const Units *units, const double cell[3], bool kx_follows, Model **model);
/* Collective: the array of one property, or the request's variable, just as the file has it. */
int deck_read_property(const Request *request, int property, Field *field);
bool deck_starts_with_keyword(const char *line);

#endif
