/* TRANX, TRANY and TRANZ: edits of the computed ones, or those of an INIT. */
#ifndef MRCM_IO_ECLIPSE_GRID_FACE_VALUES_H
#define MRCM_IO_ECLIPSE_GRID_FACE_VALUES_H

#include "io/eclipse/grid/assembly.h"

bool face_values_are_edited(const Deck *deck);
/* Local. An edit that only multiplies scales the shapes; any other sets the transmissibility outright. As in OPM Flow,
 * no edit reaches a link, or opens a face between cells that do not touch. */
int face_values_edit(Assembly *grid);
/* Local: sets all faces from an INIT, and links the pinch-outs that it keeps in the TRANZ of their upper cells. Those
 * that are among its NNCs must be links already. */
int face_values_take_init(Assembly *grid);

#endif
