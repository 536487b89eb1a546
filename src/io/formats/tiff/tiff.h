/* TIFF stacks through libtiff: one page a layer, one sample a pixel, rows from j = 1 on. */
#ifndef MRCM_IO_FORMATS_TIFF_TIFF_H
#define MRCM_IO_FORMATS_TIFF_TIFF_H

#include "io/field/field.h"

BinaryReader tiff_read;
/* Collective: adds a stack of kx to `output`. */
int tiff_write(const Model *model, const char *path, Output *output);

#endif
