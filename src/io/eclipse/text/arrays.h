/* An array's values in a deck's text. */
#ifndef MRCM_IO_ECLIPSE_TEXT_ARRAYS_H
#define MRCM_IO_ECLIPSE_TEXT_ARRAYS_H

#include "io/eclipse/deck_data.h"

int read_array(Deck *deck, DeckArray array);

#endif
