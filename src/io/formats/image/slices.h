/* A folder with a TIFF or PNG image for each layer. A rank opens the first, and those of its own layers. */
#ifndef MRCM_IO_FORMATS_IMAGE_SLICES_H
#define MRCM_IO_FORMATS_IMAGE_SLICES_H

#include "io/field/field.h"

PathReader slices_read;

#endif
