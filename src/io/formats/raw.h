/* Bare binary values, x fastest. */
#ifndef MRCM_IO_FORMATS_RAW_H
#define MRCM_IO_FORMATS_RAW_H

#include "io/field/field.h"

BinaryReader raw_read;
FieldWriter raw_write;

#endif
