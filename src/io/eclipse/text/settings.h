/* Keywords of one record or none, which hold for the whole grid. Each call reads what follows its keyword. */
#ifndef MRCM_IO_ECLIPSE_TEXT_SETTINGS_H
#define MRCM_IO_ECLIPSE_TEXT_SETTINGS_H

#include "io/eclipse/deck_data.h"

/* DIMENS and SPECGRID. */
int read_dimensions(Deck *deck, const char *keyword);
int read_grid_unit(Deck *deck, const char *keyword);
int read_grid_options(Deck *deck, const char *keyword);
/* MINPV and MINPORV. */
int read_least_pore_volume(Deck *deck, const char *keyword);
int read_pinch(Deck *deck, const char *keyword);
/* Any keyword without a record, the sections' too. */
int read_switch(Deck *deck, const char *keyword);

#endif
