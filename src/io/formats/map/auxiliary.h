/* GDAL's .aux.xml, which keeps what a raster's own format has no room for. */
#ifndef MRCM_IO_FORMATS_MAP_AUXILIARY_H
#define MRCM_IO_FORMATS_MAP_AUXILIARY_H

#include "io/formats/map/georeference.h"

/* Takes its place on the map, and the value for no data, the scale and the offset of one band, from 0. */
int auxiliary_read(Context *context, const char *path, int band, Georeference *place, Field *field);

#endif
