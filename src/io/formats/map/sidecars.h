/* The files beside a raster that place it: a world file such as .tfw, the .prj, and GDAL's .aux.xml. */
#ifndef MRCM_IO_FORMATS_MAP_SIDECARS_H
#define MRCM_IO_FORMATS_MAP_SIDECARS_H

#include "io/formats/map/georeference.h"

/* Reads those that are there. As in GDAL, the .aux.xml outranks the raster, which outranks the others. `band` counts
 * from 0. */
int sidecars_read(const Request *request, int band, Georeference *place, Field *field);

#endif
