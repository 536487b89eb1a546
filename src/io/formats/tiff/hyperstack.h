/* The planes of an image with depth, channels and time, and which of them become the layers. */
#ifndef MRCM_IO_FORMATS_TIFF_HYPERSTACK_H
#define MRCM_IO_FORMATS_TIFF_HYPERSTACK_H

#include "io/field/field.h"

typedef struct {
    /* What the file has, by its directories. */
    int64_t planes;
    int64_t room; /* the planes that it could hold one after another behind its only page */
    int width, height, samples;
    /* What its description makes of them. Layer k is plane first + k * stride, or else plane_of[k]. */
    int64_t layers, first, stride, *plane_of;
} Hyperstack;

/* The sizes along z, the channels and time, and their letters from the fastest on, such as "CZT". */
typedef struct {
    int64_t depth, channels, times;
    char order[4];
} Extents;

/* Chooses the channel and the time, and so the layers. Refuses more planes than the file has. */
int hyperstack_arrange(const Request *request, Extents extents, Hyperstack *stack, Field *field);
/* The place of a plane among all. */
int64_t extents_plane(Extents extents, int64_t z, int64_t channel, int64_t time);

#endif
