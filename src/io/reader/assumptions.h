/* The spacing and the axes that a model gets from its file, its options or by default, and the record of that. */
#ifndef MRCM_IO_READER_ASSUMPTIONS_H
#define MRCM_IO_READER_ASSUMPTIONS_H

#include "io/reader/source.h"

/* Collective: sets the size of the cells from --cell, or else from the field of `source`, which may be NULL. */
int assume_spacing(const Reader *reader, const Source *source, Report *notes, Model *model);
/* Records the same for a deck, which has set its own. */
void assume_deck_spacing(const Reader *reader, Report *notes, const Model *model);
/* Records the order of the file's values, and the directions in which j and k rise. */
void assume_axes(const Source *source, Report *notes);
/* Notes where a property's file does not lie as the model's own does. It is matched cell by cell all the same. */
void compare_places(const Source *property, const Source *first, Report *notes);

#endif
