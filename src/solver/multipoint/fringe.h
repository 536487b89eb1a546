/* The layer of cells around a rank's own, edges and corners included, and the messages that fill it. */
#ifndef MRCM_SOLVER_MULTIPOINT_FRINGE_H
#define MRCM_SOLVER_MULTIPOINT_FRINGE_H

#include "base/courier.h"

/* Cells that go to another rank, or come from one. Across a periodic side, that may be this rank itself. */
typedef struct {
    Box cells;
    int way;
    double *values;
} Rim;

typedef struct {
    Box box; /* of the arrays that it fills */
    int rims;
    Rim *rim;
    Courier courier;
} Fringe;

/* Collective. This rank supplies the cells `given` of an array over `box`. The array repeats every `period` cells
 * along each axis, or not at all where that is 0. */
int fringe_create(Arena *arena, Box given, Box box, const int period[3], Fringe *fringe);
/* Collective among neighbours. */
void fringe_fill(const Fringe *fringe, double *values);

#endif
