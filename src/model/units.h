/* Unit systems. Darcy's law reads rate = darcy * k * area * pressure drop / (viscosity * length). */
#ifndef MRCM_MODEL_UNITS_H
#define MRCM_MODEL_UNITS_H

#include "base/context.h"

typedef struct {
    const char *name;
    double darcy;
    double volume;        /* a cubed length unit, in the rate's volume unit */
    double metres;        /* in a length unit; 0 where there are no units */
    double square_metres; /* in a permeability unit */
    const char *length, *permeability, *pressure, *viscosity, *rate, *time;
} Units;

extern const Units *const NO_UNITS, *const METRIC_SYSTEM;

int units_find(Context *context, const char *name, const Units **units);

#endif
