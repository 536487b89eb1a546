/* The pixels of the page that libtiff is at. */
#ifndef MRCM_IO_FORMATS_TIFF_TIFF_PAGE_H
#define MRCM_IO_FORMATS_TIFF_TIFF_PAGE_H

#include "io/formats/image/pixels.h"
#include "io/formats/tiff/tiff_file.h"

/* A page is cut into pieces: tiles, or strips of its full width. It may be a volume of several planes. */
typedef struct {
    int number; /* from 1, for messages */
    uint32_t size[3], piece[3];
    uint16_t bits, samples, photometric, compression;
    bool is_tiled, is_planar; /* a planar page has pieces for each sample */
    bool is_colour, has_alpha;
    Element element;
} Page;

/* Refuses a page whose samples cannot be read. */
int page_describe(const TiffFile *file, int number, Page *page);
/* What one plane takes without compression. */
double page_plane_bytes(const Page *page);
/* Reads a plane into a layer of the field. Planes past the page's own lie right after it, without compression. */
int page_read(const Request *request, TiffFile *file, const Page *page, const Pixels *pixels, int64_t plane, int layer,
              Field *field);

#endif
