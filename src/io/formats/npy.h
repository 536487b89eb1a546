/* NumPy's .npy, versions 1 to 3: floats, integers and booleans in either order and byte order. */
#ifndef MRCM_IO_FORMATS_NPY_H
#define MRCM_IO_FORMATS_NPY_H

#include "io/field/field.h"

BinaryReader npy_read;
FieldWriter npy_write;

/* Reads a .npy file whose shape, ignoring ones, is that of `whole`, into an array over `box`. */
int npy_read_box(File *file, Box whole, Box box, double *values);
/* Adds a float64 array of shape (nz, ny, nx), with a first axis of `components` if that is above 1. */
void npy_add(Document *document, int components, const Held *held, Box whole, Box region);

#endif
