/* Keywords whose records name faults, regions or pairs of cells. Each call reads what follows its keyword. */
#ifndef MRCM_IO_ECLIPSE_TEXT_LISTS_H
#define MRCM_IO_ECLIPSE_TEXT_LISTS_H

#include "io/eclipse/deck_data.h"

enum { MOST_FAULTS = 10000 };

int read_faults(Deck *deck, const char *keyword);
/* MULTFLT, MULTREGT and MULTREGP. */
int read_fault_rules(Deck *deck, const char *keyword);
int read_flow_rules(Deck *deck, const char *keyword);
int read_volume_rules(Deck *deck, const char *keyword);
/* NNC, EDITNNC and EDITNNCR. */
int read_cell_pairs(Deck *deck, const char *keyword);

#endif
