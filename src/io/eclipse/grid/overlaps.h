/* Faults: where two columns do not meet face to face, each cell connects to those that its face overlaps. */
#ifndef MRCM_IO_ECLIPSE_GRID_OVERLAPS_H
#define MRCM_IO_ECLIPSE_GRID_OVERLAPS_H

#include "io/eclipse/grid/assembly.h"

/* Collective: gives the faces between such columns the shapes of their overlaps, and adds a link for each overlap of
 * two layers. Boxes without NEWTRAN are only counted. */
int overlaps_find(Assembly *grid);

#endif
