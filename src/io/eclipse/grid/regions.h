/* Multipliers by region: MULTREGT on connections, and MULTREGP on pore volumes. */
#ifndef MRCM_IO_ECLIPSE_GRID_REGIONS_H
#define MRCM_IO_ECLIPSE_GRID_REGIONS_H

#include "io/eclipse/deck_data.h"

enum { REGION_ARRAYS = OPERNUM - MULTNUM + 1 };

/* A cell's number in each region array. */
typedef struct {
    double in[REGION_ARRAYS];
} Regions;

/* Local: checks the rules, and readies them for the calls below. */
int regions_prepare(Deck *deck);
Regions regions_of(const Deck *deck, int64_t cell);
/* `axis` may be NO_AXIS, which every direction matches. `neighbours` says that the cells are next in i, j or k. */
double regions_flow_factor(const Deck *deck, Regions first, Regions second, int axis, bool neighbours);
double regions_volume_factor(const Deck *deck, int64_t cell);

#endif
