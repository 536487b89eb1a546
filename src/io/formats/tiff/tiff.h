/* Reading TIFF through libtiff: a stack with a page for each layer, ImageJ's and OME's stacks, and GeoTIFF. */
#ifndef MRCM_IO_FORMATS_TIFF_TIFF_H
#define MRCM_IO_FORMATS_TIFF_TIFF_H

#include "io/field/field.h"

PathReader tiff_read;

#endif
