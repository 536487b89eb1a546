/* Connections that a deck lists, and its edits of all links. */
#ifndef MRCM_IO_ECLIPSE_GRID_NNCS_H
#define MRCM_IO_ECLIPSE_GRID_NNCS_H

#include "io/eclipse/grid/assembly.h"

/* Collective: adds a link for each NNC between active cells. */
int nncs_add(Assembly *grid);
/* Local: applies EDITNNC and EDITNNCR, and drops the links that carry nothing or that NONNC bars. */
int nncs_edit(Assembly *grid);

#endif
