/* Where this rank's box of cells touches those of other ranks. */
#ifndef MRCM_BASE_BORDERS_H
#define MRCM_BASE_BORDERS_H

#include "base/comm.h"

typedef struct {
    int peer, side;
    Box cells;             /* this rank's layer of cells along the border */
    double *mine, *theirs; /* `width` values a face, in the order of `cells` */
} Border;

typedef struct {
    int count, width;
    Border *border;
    Message *messages;
    MPI_Request *requests;
} Borders;

/* Collective. `own` is this rank's box. */
int borders_find(Arena *arena, Box own, int width, Borders *borders);
/* Collective among neighbours: sends each `mine`, and receives each `theirs`. */
void borders_swap(Context *context, const Borders *borders);

#endif
