/* ESRI's ASCII grid: a keyword and a number in each line of the header, and then the rows from north to south. */
#ifndef MRCM_IO_FORMATS_MAP_ESRI_H
#define MRCM_IO_FORMATS_MAP_ESRI_H

#include "io/field/field.h"

/* Whether the first lines give the columns and the size of a cell. Reads them. */
bool esri_recognise(TextFile *text);
TextReader esri_read;

#endif
