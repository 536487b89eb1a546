/* Connections down a column between active cells that do not touch. */
#ifndef MRCM_IO_ECLIPSE_GRID_PINCH_H
#define MRCM_IO_ECLIPSE_GRID_PINCH_H

#include "io/eclipse/grid/assembly.h"

/* Local: adds a link for each pinch-out that PINCH bridges, with its MULTZ, and closes faces across wide gaps. */
int pinch_find(Assembly *grid);
/* The layer of the next active cell below a kept one, or the grid's count of layers. */
int next_active_layer(const Assembly *grid, const int at[3]);

#endif
