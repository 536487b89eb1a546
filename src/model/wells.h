/* Wells. A well is a list of connections to cells, and every rank holds all of them. */
#ifndef MRCM_MODEL_WELLS_H
#define MRCM_MODEL_WELLS_H

#include "base/context.h"

/* Limits of the files that list wells. */
enum { MOST_WELLS = 100000, MOST_CONNECTIONS = 10000000 };

/* Peaceman's formula gives a connection its factor, from the cell's rock, unless the factor is given. */
typedef struct {
    int cell[3];
    int axis; /* along which the well passes through the cell */
    double radius, skin;
    double factor;                /* in the deck's sense, or NaN */
    double kh, equivalent_radius; /* in place of the cell's own, or NaN */
    double multiplier;            /* of the factor, given or not */
} WellConnection;

typedef struct {
    char *name;
    int control; /* MRCM_RATE or MRCM_BHP */
    double value;
    Box cells; /* around its connections */
    int connections;
    WellConnection *connection;
} Well;

/* A connection with no skin, and nothing given in place of the cell's rock. */
WellConnection connection_through(const int cell[3], int axis, double radius);
/* Local: refuses a connection that makes no sense, or whose copies down to `last_layer` would leave the grid. */
int connection_check_column(const mrcm_model *model, const char *name, const WellConnection *connection,
                            int last_layer);
/* The well of that name, or NULL. */
Well *model_find_well(const mrcm_model *model, const char *name);
/* Collective: checks a well, and adds a copy of it. Its `cells` are not read. */
int model_add_well(mrcm_model *model, const Well *well);

#endif
