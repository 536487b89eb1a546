/* The images that optional libraries read. Each is refused by name if its library is missing. */
#ifndef MRCM_IO_FORMATS_IMAGE_IMAGE_H
#define MRCM_IO_FORMATS_IMAGE_IMAGE_H

#include "io/field/field.h"

PathReader image_read_tiff, image_read_png;

#endif
