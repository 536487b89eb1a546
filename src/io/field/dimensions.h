/* Cell counts that a title or the name of a file mentions. */
#ifndef MRCM_IO_FIELD_DIMENSIONS_H
#define MRCM_IO_FIELD_DIMENSIONS_H

#include <stdbool.h>

/* Finds counts such as 60x220x85, or 60x220, in a text. */
bool find_dimensions(const char *text, int grid[3]);

#endif
