/* ParFlow's simple ASCII, .sa: the counts nx, ny and nz in a line, and then the values. */
#ifndef MRCM_IO_FORMATS_TEXT_PARFLOW_ASCII_H
#define MRCM_IO_FORMATS_TEXT_PARFLOW_ASCII_H

#include "io/field/field.h"

/* Whether the text starts with three counts alone in a line, and goes on with one value a line. */
bool parflow_ascii_recognise(TextFile *text);
TextReader parflow_ascii_read;

#endif
