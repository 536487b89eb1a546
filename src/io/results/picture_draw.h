/* Drawing with cairo: a column for each quantity, a row for each slice, and a colour bar below. */
#ifndef MRCM_IO_RESULTS_PICTURE_DRAW_H
#define MRCM_IO_RESULTS_PICTURE_DRAW_H

#include "io/results/scene.h"
#include "io/results/slice.h"

/* One quantity at the cells of each slice, as its logarithm if the layer says so; NaN where there is none. */
typedef struct {
    Layer layer;
    double *values[2];
    double least, most;
} Panel;

typedef struct {
    const Scene *scene;
    WellPath *paths;
    int slices, panels;
    Slice slice[2];
    Panel panel[MOST_LAYERS + 2];
} Picture;

/* Local: appends the picture to `png`. */
int picture_draw(const Picture *picture, Text *png);

#endif
