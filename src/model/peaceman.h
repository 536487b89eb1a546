/* How well a well is connected to a cell. */
#ifndef MRCM_MODEL_PEACEMAN_H
#define MRCM_MODEL_PEACEMAN_H

#include "model/model.h"

/* Local: the rate for a unit of pressure, or 0 if the connection is closed. Its cell lies in the model's block. */
int connection_conductance(const Model *model, const Well *well, const WellConnection *connection, double *conductance);
/* Collective: the factor that each of the well's connections has now, in the deck's sense. */
int well_factors(const Model *model, const Well *well, double *factors);

#endif
