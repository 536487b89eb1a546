/* One layer or upright sheet of cells, as a raster. Equal boxes fill it. Other cells lie where they are: a plan is a
 * map, and a section shows depth against the distance along it. */
#ifndef MRCM_IO_RESULTS_SLICE_H
#define MRCM_IO_RESULTS_SLICE_H

#include "io/results/well_paths.h"

/* Its ends are places: shares of the slice's width from the left, and of its height from the top. */
typedef struct {
    double end[2][2];
} Stroke;

/* The cells whose index along `normal` is `at`. Way 0 runs across the picture, and way 1 up or down it. */
typedef struct {
    int normal, at, axis[2];
    double direction[2][3], origin[3]; /* a point p has the coordinates direction . (p - origin) */
    double lo[2], hi[2];               /* the coordinates at the edges */
    bool upwards;                      /* the second coordinate rises towards the top */
    int width, height;                 /* in pixels */
    int n[2];                          /* samples, in rows from the top */
    int *entry;                        /* each sample's place in `cell`, or -1 where there is no cell */
    int entries;
    int64_t *cell; /* indices into the grid; a cell may appear more than once */
    size_t fault_strokes;
    Stroke *fault_stroke; /* where neighbours are offset */
} Slice;

/* Collective. The slice passes through the first well or the middle, unless that misses most active cells. */
int slice_make(Arena *arena, const Model *model, const WellPath *paths, int normal, Slice *slice);
/* The place of a point in space. */
void slice_place(const Slice *slice, const double point[3], double place[2]);

#endif
