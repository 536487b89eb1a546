/* The options that give a model its wells: from its deck, from a table, or both. */
#ifndef MRCM_IO_READER_READER_WELLS_H
#define MRCM_IO_READER_READER_WELLS_H

#include "io/schedule/deck_wells.h"

/* What is not given is zero or NULL. */
typedef struct {
    const char *table, *replaced; /* the second was given before the first */
    bool from_deck;
    DeckWellOptions deck;
} WellOptions;

bool well_options_know(const char *option);
/* Local, for an option that is known. The arena keeps what `text` says. */
int well_options_set(Arena *arena, const char *option, const char *text, WellOptions *options);
/* Collective. `deck` is the model's file, if that is in one of Eclipse's formats, or NULL. */
int well_options_apply(const WellOptions *options, const char *deck, Report *notes, Model *model);

#endif
