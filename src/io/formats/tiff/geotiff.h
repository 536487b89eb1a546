/* GeoTIFF's tags, and GDAL's: where the page lies on a map, its value for no data, and its scale. */
#ifndef MRCM_IO_FORMATS_TIFF_GEOTIFF_H
#define MRCM_IO_FORMATS_TIFF_GEOTIFF_H

#include "io/formats/map/georeference.h"
#include "io/formats/tiff/tiff_file.h"

/* Reads those of the page that libtiff is at. `band` is the sample that is read. */
int geotiff_read_tags(const Request *request, const TiffFile *file, int band, Georeference *place, Field *field);

#endif
