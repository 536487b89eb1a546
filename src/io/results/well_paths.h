/* Where the wells run. A deck lists connections in any order, and a well may branch, so a path is the shortest tree
 * through the centres of the well's cells. */
#ifndef MRCM_IO_RESULTS_WELL_PATHS_H
#define MRCM_IO_RESULTS_WELL_PATHS_H

#include "model/model.h"

/* Both arrays run over the well's connections. */
typedef struct {
    double (*centre)[3];
    int *parent; /* the connection that each one is joined to; the head is its own */
    int head;    /* the shallowest */
} WellPath;

/* Collective: a path for each of the model's wells, from the arena, on all ranks. */
int well_paths_find(Arena *arena, const Model *model, WellPath **paths);

#endif
