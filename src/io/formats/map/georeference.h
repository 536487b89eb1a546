/* Where the pixels of a raster lie on a map, and the files beside it that say so. */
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

/* Reads a world file, such as .tfw, and the .prj, where they lie beside the raster and add to what is known. */
int georeference_read_sidecars(const Request *request, Georeference *place);
/* For a field that has its shape: sets its spacing, and moves its block to the pixels that are to be read. */
int georeference_begin(const Request *request, Georeference *place, Field *field);
/* Once they are read: puts north at ymax and east at xmax. */
void georeference_end(const Georeference *place, Field *field);

#endif
