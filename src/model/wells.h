/* Wells. A well is a list of connections to cells, and every rank holds all of them. */
#ifndef MRCM_MODEL_WELLS_H
#define MRCM_MODEL_WELLS_H

#include "base/box.h"

typedef struct {
    int cell[3];
    double radius;
} WellConnection;

typedef struct {
    char *name;
    int control; /* MRCM_RATE or MRCM_BHP */
    double value;
    Box cells; /* around its connections */
    int connections;
    WellConnection *connection;
} Well;

#endif
