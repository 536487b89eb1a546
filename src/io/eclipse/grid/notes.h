/* What the user should know of how a deck was read. */
#ifndef MRCM_IO_ECLIPSE_GRID_NOTES_H
#define MRCM_IO_ECLIPSE_GRID_NOTES_H

#include "io/eclipse/grid/assembly.h"

/* Collective. `own` is the deck's system of units. */
void notes_add(Assembly *grid, const Units *own);

#endif
