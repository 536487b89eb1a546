/* Slices of a scene, gathered for drawing. */
#ifndef MRCM_IO_RESULTS_PICTURE_H
#define MRCM_IO_RESULTS_PICTURE_H

#include "io/results/scene.h"

/* The cells whose index along `normal` is `at`, sampled on n[0] x n[1] points. */
typedef struct {
    int normal, at, axis[2], n[2];
} Slice;

/* One quantity on each slice, as its logarithm if the layer says so; NaN where there is none. */
typedef struct {
    Layer layer;
    double *values[2];
    double least, most;
} Panel;

typedef struct {
    const Scene *scene;
    int slices, panels;
    Slice slice[2];
    Panel panel[MOST_LAYERS + 2];
} Picture;

/* Local: appends the picture to `png`. */
int picture_draw(const Picture *picture, Text *png);

#endif
