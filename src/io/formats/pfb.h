/* ParFlow binary: a header, then subgrids that each say where they lie. All is big-endian. */
#ifndef MRCM_IO_FORMATS_PFB_H
#define MRCM_IO_FORMATS_PFB_H

#include "io/field/field.h"

BinaryReader pfb_read;
FieldWriter pfb_write;

#endif
