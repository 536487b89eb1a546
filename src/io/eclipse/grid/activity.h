/* Pore volumes, and the cells that they leave active. */
#ifndef MRCM_IO_ECLIPSE_GRID_ACTIVITY_H
#define MRCM_IO_ECLIPSE_GRID_ACTIVITY_H

#include "io/eclipse/grid/assembly.h"

/* Local: sets each cell's state, and the net volumes where the deck sets or scales the pore volumes. */
int activity_find(Assembly *grid);

#endif
