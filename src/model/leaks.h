/* Leaks: rivers, drains and leaky layers. A rank holds those whose cell lies in its block. */
#ifndef MRCM_MODEL_LEAKS_H
#define MRCM_MODEL_LEAKS_H

#include "base/context.h"

/* It puts  conductance (pressure - max(p, floor)) / viscosity  into its cell. */
typedef struct {
    int cell[3];
    double conductance, pressure;
    double floor; /* NaN for none */
} Leak;

/* Local: refuses a leak outside the grid, a negative conductance, and values that are not finite. */
int leak_check(const mrcm_model *model, const Leak *leak);
/* Collective: checks `leaks`, and appends those that lie in the block. Returns any failure that was recorded before
 * the call. */
int model_add_leaks(mrcm_model *model, const Leak *leaks, int64_t count);

#endif
