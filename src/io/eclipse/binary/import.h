/* Files of named arrays as a deck's input. All calls are local, and a path must outlive the deck. */
#ifndef MRCM_IO_ECLIPSE_BINARY_IMPORT_H
#define MRCM_IO_ECLIPSE_BINARY_IMPORT_H

#include "io/eclipse/deck_data.h"

/* IMPORT: arrays, each of which acts as its keyword would. */
int import_arrays(Deck *deck, const char *path);
/* GDFILE: the geometry and ACTNUM of an EGRID, whose ending may be left out. */
int import_grid(Deck *deck, const char *path);
/* The request's own file: an EGRID, with the INIT that follows it or lies beside it; or arrays as for IMPORT. */
int import_model(Deck *deck);

#endif
