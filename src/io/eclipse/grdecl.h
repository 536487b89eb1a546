/* Writing GRDECL: corner-point geometry and cell arrays. */
#ifndef MRCM_IO_ECLIPSE_GRDECL_H
#define MRCM_IO_ECLIPSE_GRDECL_H

#include "io/field/field.h"

FieldWriter grdecl_write;

#endif
