/* Transmissibilities of the grid's faces that are given, in place of those that follow from the permeability. */
#ifndef MRCM_MODEL_FACES_H
#define MRCM_MODEL_FACES_H

#include "model/model.h"

extern const char *const TRANSMISSIBILITY_NAMES[3];

/* Collective: checks `values`, from memory_take, and keeps or releases them. NULL is a failed allocation. They lie
 * over the block, each towards the next cell along `axis`, in the deck's sense. NaN leaves a face to the
 * permeability. The grid's last plane is not read. */
int model_adopt_transmissibility(Model *model, int axis, double *values);
/* The same for a user's values: those at an inactive cell become 0, with a note unless `notes` is NULL. */
int model_adopt_given_transmissibility(Model *model, int axis, double *values, Report *notes);
/* Collective: the values that act, given or not, over the block; 0 in the grid's last plane. */
int model_face_transmissibilities(const Model *model, int axis, double *values);

#endif
