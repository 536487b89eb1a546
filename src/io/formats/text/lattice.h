/* The grid that a list of points lies on: the distinct coordinates along each axis. */
#ifndef MRCM_IO_FORMATS_TEXT_LATTICE_H
#define MRCM_IO_FORMATS_TEXT_LATTICE_H

#include "base/memory.h"

typedef struct {
    int count;
    double *at; /* ascending */
} Planes;

/* Start from {context}. */
typedef struct {
    Context *context;
    Planes along[3];
    int64_t points;
    bool scattered; /* a coordinate is not finite, or there are too many distinct ones */
} Lattice;

int lattice_add(Lattice *lattice, const double point[3]);
/* After the last point: joins planes that differ by round-off, and gives their counts. */
void lattice_finish(Lattice *lattice, int grid[3]);
/* The distance between the planes along an axis: 0 for one plane, and NaN if it is not even. */
double lattice_spacing(const Lattice *lattice, int axis);
/* The cell of a point that was added. */
void lattice_locate(const Lattice *lattice, const double point[3], int at[3]);
void lattice_release(Lattice *lattice);

#endif
