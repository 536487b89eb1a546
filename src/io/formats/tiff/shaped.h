/* The description that Python's tifffile writes: {"shape": [6, 8, 10], "axes": "ZYX"}. */
#ifndef MRCM_IO_FORMATS_TIFF_SHAPED_H
#define MRCM_IO_FORMATS_TIFF_SHAPED_H

#include "io/formats/tiff/hyperstack.h"

bool shaped_recognise(const char *description);
int shaped_arrange(const Request *request, const char *description, Hyperstack *stack, Field *field);

#endif
