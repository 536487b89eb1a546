/* Changes to a deck's arrays: lists of values, and the operations of EQUALS and its kin. */
#ifndef MRCM_IO_ECLIPSE_EDITS_H
#define MRCM_IO_ECLIPSE_EDITS_H

#include "io/eclipse/deck_data.h"

/* Points a filler at the array, or at the part of it that BOX has chosen. */
int edit_begin_values(Deck *deck, DeckArray array, Place place, Filler *filler);
/* Refuses a count of values that does not fit. */
int edit_check_count(const Deck *deck, DeckArray array, Box box, int64_t count, Place place);
/* Applies an edit now, or keeps it for later if its target is derived. */
int edit_submit(Deck *deck, const Edit *edit);
/* Applies it to `target`, an array over the kept cells that stands for the edit's own. */
void edit_apply(const Deck *deck, const Edit *edit, double *target);
/* Whether it multiplies its target by a factor that depends on no derived array. */
bool edit_only_scales(const Edit *edit);
/* Whether it gives a new value to a kept cell of its box. */
bool edit_reaches(const Deck *deck, const Edit *edit, const int at[3]);

#endif
