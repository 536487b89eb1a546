/* What drives the flow from outside: boundaries and point sources. */
#ifndef MRCM_MODEL_FLOW_H
#define MRCM_MODEL_FLOW_H

#include "mrcm.h"

typedef struct {
    int kind;
    double value, *values; /* `values`, over the block's faces on the side, or else `value` */
} Boundary;

extern const char *const SIDE_NAMES[6];

/* The side's condition, the default flow included. */
Boundary model_boundary(const mrcm_model *model, int side);

#endif
