/* Where the pixels of a raster lie on a map. */
#ifndef MRCM_IO_FORMATS_MAP_GEOREFERENCE_H
#define MRCM_IO_FORMATS_MAP_GEOREFERENCE_H

#include "io/field/field.h"

typedef struct {
    bool known;
    double corner[2];  /* the outer one of the first pixel */
    double step[2][2]; /* x and y from one column to the next, and from one row to the next */
    bool in_degrees;
    char unit[16];    /* of a projected map; empty if unknown */
    bool reversed[2]; /* found by georeference_begin: the columns run west, the rows run south */
} Georeference;

/* Takes the unit from a coordinate system in well-known text, or in ArcInfo's older form. */
void georeference_take_projection(const char *projection, Georeference *place);
/* For a field that has its shape: sets its spacing, and moves its block to the pixels that are to be read. */
int georeference_begin(const Request *request, Georeference *place, Field *field);
/* Once they are read: puts north at ymax and east at xmax. */
void georeference_end(const Georeference *place, Field *field);

#endif
