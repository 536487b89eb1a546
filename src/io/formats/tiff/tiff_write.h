/* Writing a TIFF stack of float64, with a page for each layer. */
#ifndef MRCM_IO_FORMATS_TIFF_TIFF_WRITE_H
#define MRCM_IO_FORMATS_TIFF_TIFF_WRITE_H

#include "io/field/field.h"

/* Collective: adds a stack of kx to `output`. */
int tiff_write(const Model *model, const char *path, Output *output);

#endif
