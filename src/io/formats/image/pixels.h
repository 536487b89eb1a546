/* From the samples of a pixel to the value of a cell: grey that is stored as colour, channels, and transparency. */
#ifndef MRCM_IO_FORMATS_IMAGE_PIXELS_H
#define MRCM_IO_FORMATS_IMAGE_PIXELS_H

#include "io/field/field.h"

/* Which samples are read. The places are -1 where there is none. */
typedef struct {
    int value;  /* the sample that becomes the cell's value */
    int copies; /* this many after it must be equal to it */
    int alpha;  /* where it is 0, the cell has no data */
} Pixels;

/* One sample of the pixels along a row: entry `first`, and every `step`-th after it. */
typedef struct {
    const unsigned char *bytes;
    Element element;
    int bits; /* up to 15 bits that are no whole byte are packed */
    int64_t first, step;
} Samples;

/* For a field that has its shape. Colour must be grey unless a channel is chosen, and other bands need the choice. */
int pixels_choose(const Request *request, int samples, bool is_colour, bool has_alpha, Pixels *pixels, Field *field);
bool pixels_need(const Pixels *pixels, int sample);
/* Takes one sample of `count` cells of the block, along x from `at`. A pixel's samples must come in order. */
int pixels_take(const Request *request, const Pixels *pixels, int sample, Samples samples, const int at[3], int count,
                Field *field);
/* Where an image says only that its pixels are not square, they are 1 wide. The densities are pixels a length. */
void pixels_take_aspect(double x_density, double y_density, Field *field);

#endif
