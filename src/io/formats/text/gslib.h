/* GSLIB and SGeMS: a title, the number of variables, their names, and then a row for each cell. */
#ifndef MRCM_IO_FORMATS_TEXT_GSLIB_H
#define MRCM_IO_FORMATS_TEXT_GSLIB_H

#include "io/field/field.h"

/* Whether the text starts as these files do. Reads a few lines. */
bool gslib_recognise(TextFile *text);
TextReader gslib_read;
FieldWriter gslib_write;

#endif
