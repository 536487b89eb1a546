/* A file that libtiff has open, with its errors sent to the context. */
#ifndef MRCM_IO_FORMATS_TIFF_TIFF_FILE_H
#define MRCM_IO_FORMATS_TIFF_TIFF_FILE_H

#include "io/formats/tiff/libtiff.h"

/* Start from {context, name, status}. It must not move while it is open. */
typedef struct {
    Context *context;
    const char *name; /* for messages */
    int status;       /* that libtiff's errors get */
    TiffErrors errors;
    TIFF *tiff;
    int64_t size;
    unsigned char *coded, *decoded; /* a strip or tile */
} TiffFile;

/* The file must exist, to be written too. Close it even if this fails. */
int tiff_file_open(TiffFile *file, const char *path, const char *mode);
void tiff_file_close(TiffFile *file);
/* The entries of one of the page's tags that libtiff may not know, if it has that type. Returns their count, or 0. */
uint32_t tiff_file_tag(const TiffFile *file, uint32_t tag, TIFFDataType type, const void **entries);
/* An entry of a tag of whole numbers, as the file has it. libtiff drops the strips of all but a volume's first layer.
 */
int tiff_file_entry(const TiffFile *file, uint32_t tag, int64_t index, int64_t *entry);
int tiff_file_read(const TiffFile *file, int64_t offset, void *bytes, int64_t count);

#endif
