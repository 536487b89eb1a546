/* The file formats: telling them apart, and reading or writing any of them. */
#ifndef MRCM_IO_FORMATS_FORMATS_H
#define MRCM_IO_FORMATS_FORMATS_H

#include "io/field/field.h"

#define FORMAT_NAMES "npy|eclipse|gslib|pfb|text|raw|tiff|csv"
typedef enum { NPY, ECLIPSE, GSLIB, PFB, TABLE, RAW, TIFF_STACK, CSV, UNKNOWN_FORMAT } Format;

const char *format_name(Format format);
/* By the file's first bytes where they are sure, then by the name's ending, then by its first lines. */
int format_detect(Context *context, const char *path, Format *format);
/* Collective. Not for ECLIPSE. Release the field even if this fails. */
int format_read(Format format, const Request *request, Field *field);
/* Collective: adds a file of the model's permeability to `output`. */
int format_write(const Model *model, const char *name, Output *output);

#endif
