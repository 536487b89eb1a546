/* Text tables: a matrix, a bare array, SPE10's three blocks for kx, ky and kz, or columns under their names. */
#ifndef MRCM_IO_FORMATS_TEXT_TABLE_H
#define MRCM_IO_FORMATS_TEXT_TABLE_H

#include "io/field/field.h"

TextReader table_read;
FieldWriter table_write, csv_write;

#endif
