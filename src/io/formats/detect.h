/* Telling the formats apart. */
#ifndef MRCM_IO_FORMATS_DETECT_H
#define MRCM_IO_FORMATS_DETECT_H

#include "io/formats/formats.h"

/* By the file's first bytes where they are sure, then by the name's ending, then by its first lines. */
int format_detect(Context *context, const char *path, Format *format);

#endif
