/* Bare text arrays, x fastest: MODFLOW's, CSV, and SPE10's .dat, whose three blocks are kx, ky and kz. */
#ifndef MRCM_IO_FORMATS_TEXT_TABLE_H
#define MRCM_IO_FORMATS_TEXT_TABLE_H

#include "io/field/field.h"

TextReader table_read;
FieldWriter table_write, csv_write;

#endif
