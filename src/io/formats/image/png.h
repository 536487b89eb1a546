/* A PNG image through libpng, as one layer: its stored values, with no gamma and no scaling. */
#ifndef MRCM_IO_FORMATS_IMAGE_PNG_H
#define MRCM_IO_FORMATS_IMAGE_PNG_H

#include "io/field/field.h"

PathReader png_image_read;

#endif
