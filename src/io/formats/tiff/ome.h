/* OME-TIFF's description, in XML: the sizes and spacing of its images, and the page of each plane. */
#ifndef MRCM_IO_FORMATS_TIFF_OME_H
#define MRCM_IO_FORMATS_TIFF_OME_H

#include "io/formats/tiff/hyperstack.h"

#include <string.h>

static inline bool ome_recognise(const char *description) {
    return *description == '<' && (strstr(description, "<OME") || strstr(description, ":OME"));
}

/* Several images in one file are chosen among as realisations. The caller releases `plane_of`. */
int ome_arrange(const Request *request, const char *description, Hyperstack *stack, Field *field);

#endif
