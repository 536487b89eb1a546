/* TRANX, TRANY and TRANZ: edits of the computed ones, or those of an INIT. A pinch-out is the TRANZ of its upper cell.
 */
#ifndef MRCM_IO_ECLIPSE_GRID_FACE_VALUES_H
#define MRCM_IO_ECLIPSE_GRID_FACE_VALUES_H

#include "io/eclipse/grid/assembly.h"

bool face_values_are_edited(const Deck *deck);
/* Local. An edit that only multiplies scales the shapes; any other sets the transmissibility outright. */
int face_values_edit(Assembly *grid);
/* Local: sets all faces from an INIT, and links the pinch-outs that its NNCs, which come first, do not. */
int face_values_take_init(Assembly *grid);

#endif
