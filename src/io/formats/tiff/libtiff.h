/* What differs between the versions of libtiff, from 4.0 on. */
#ifndef MRCM_IO_FORMATS_TIFF_LIBTIFF_H
#define MRCM_IO_FORMATS_TIFF_LIBTIFF_H

#include "base/memory.h"

#include <tiffio.h>

/* The most that one strip or tile may take. */
enum { LARGEST_PIECE = 1 << 28 };

/* Where libtiff's errors in one file go. Its warnings are dropped. */
typedef struct {
    Context *context;
    const char *name; /* for messages */
    int status;       /* that they get */
} TiffErrors;

/* Takes over the descriptor, unless it returns NULL. `errors` must last until the file is closed. A thread may have
 * one file open at a time. */
TIFF *libtiff_open(int descriptor, const char *mode, TiffErrors *errors);
void libtiff_close(TIFF *tiff);
/* Of a strip or a tile of the page; 0 if there is no such piece. */
uint64_t libtiff_piece_offset(TIFF *tiff, uint32_t number);
uint64_t libtiff_piece_bytes(TIFF *tiff, uint32_t number);
/* Decodes bytes as if they were that piece of the page. */
bool libtiff_decode(TIFF *tiff, uint32_t number, void *coded, tmsize_t count, void *decoded, tmsize_t room);

#endif
