/* MODFLOW's arrays under their control lines: one for the whole grid, or one for each layer. */
#ifndef MRCM_IO_FORMATS_TEXT_MODFLOW_H
#define MRCM_IO_FORMATS_TEXT_MODFLOW_H

#include "io/field/field.h"

TextReader modflow_read;

#endif
