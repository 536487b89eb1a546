/* Results on the model's block, as the VTK file and the picture show them. */
#ifndef MRCM_IO_RESULTS_SCENE_H
#define MRCM_IO_RESULTS_SCENE_H

#include "analysis/link_ends.h"
#include "io/field/field.h"

enum { MOST_LAYERS = 6 };

typedef struct {
    const char *name;  /* in the VTK file */
    const char *title; /* in the picture, or NULL to leave it out */
    const char *unit;
    bool logarithmic;
    const double *values;
} Layer;

/* A curve in the unit square. */
typedef struct {
    int points;
    const double *x, *y;
    const char *title;
} Curve;

typedef struct {
    const Model *model;
    const double *flux[3];
    double (*link_flux)[3]; /* what links add to the flux of each cell's two faces on an axis, or NULL */
    int layers;
    Layer layer[MOST_LAYERS];
    Curve curve;
} Scene;

/* The Darcy velocity at a cell's centre, in length units a time unit. */
void scene_velocity(const Scene *scene, const int at[3], double velocity[3]);
/* Collective: counts this rank's links, `flows`, in the velocities. */
int scene_add_links(Arena *arena, const LinkFlow *flows, Scene *scene);

#endif
