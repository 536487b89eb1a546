/* From a deck's geometry to the shapes of whole faces. */
#ifndef MRCM_IO_ECLIPSE_GRID_SHAPES_H
#define MRCM_IO_ECLIPSE_GRID_SHAPES_H

#include "io/eclipse/grid/assembly.h"

/* Collective: makes the geometry, and releases ZCORN. Equal boxes get no arrays, unless their shapes will be scaled. */
int shapes_find(Assembly *grid, bool will_be_scaled);
/* Collective: sets the mean sizes of a model of uneven cells. */
void shapes_find_mean_sizes(Model *model);

#endif
