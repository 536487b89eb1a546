/* ITK's MetaImage, .mhd and .mha: lines of "Key = value" up to ElementDataFile. */
#ifndef MRCM_IO_FORMATS_VOLUME_METAIMAGE_H
#define MRCM_IO_FORMATS_VOLUME_METAIMAGE_H

#include "io/field/field.h"

TextReader metaimage_read;

#endif
