/* A deck's sizes, pillars and depths, made complete and consistent. */
#ifndef MRCM_IO_ECLIPSE_GRID_DEPTHS_H
#define MRCM_IO_ECLIPSE_GRID_DEPTHS_H

#include "io/eclipse/grid/assembly.h"

/* Local: completes DX, DY, DZ and TOPS, or checks COORD and ZCORN. */
int depths_complete(Deck *deck);
/* Collective: finds which way is down, and moves the corners of ZCORN that lie above those before them. */
int depths_put_in_order(Assembly *grid);

#endif
