/* NRRD, .nrrd and .nhdr: lines of "field: value" up to an empty one. */
#ifndef MRCM_IO_FORMATS_VOLUME_NRRD_H
#define MRCM_IO_FORMATS_VOLUME_NRRD_H

#include "io/field/field.h"

TextReader nrrd_read;

#endif
