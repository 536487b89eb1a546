/* The bytes of a file from some point on, read forwards by one rank, and inflated by zlib if they are compressed. */
#ifndef MRCM_IO_FILE_BYTE_STREAM_H
#define MRCM_IO_FILE_BYTE_STREAM_H

#include "io/file/inflater.h"

typedef struct {
    Context *context;
    const char *path;
    FILE *file;
    int64_t position;   /* among the bytes that it gives */
    Inflater *inflater; /* or NULL for plain bytes */
} ByteStream;

/* Close it even if this fails. */
int byte_stream_open(Context *context, const char *path, int64_t offset, bool is_compressed, ByteStream *stream);
/* Reads `count` bytes from `position`, which must not lie before the end of the last read. */
int byte_stream_read(ByteStream *stream, int64_t position, void *bytes, size_t count);
/* Refuses compressed bytes that are not `total` in all, or that fail their checksum. */
int byte_stream_check_end(ByteStream *stream, int64_t total);
void byte_stream_close(ByteStream *stream);

#endif
