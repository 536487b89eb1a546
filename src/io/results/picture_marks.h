/* What is drawn over a slice: text, fault traces and wells. */
#ifndef MRCM_IO_RESULTS_PICTURE_MARKS_H
#define MRCM_IO_RESULTS_PICTURE_MARKS_H

#include "io/results/slice.h"

#include <cairo.h>

/* In pixels, from the top left. */
typedef struct {
    double x, y, width, height;
} Frame;

/* `align` is 0 to start at x, 0.5 to centre on it, and 1 to end at it. */
void draw_label(cairo_t *cairo, double x, double y, double align, double size, const char *text);
void draw_faults(cairo_t *cairo, const Slice *slice, Frame frame);
/* A plan shows every well, and a section those that pass through it. */
void draw_wells(cairo_t *cairo, const Model *model, const WellPath *paths, const Slice *slice, Frame frame);

#endif
