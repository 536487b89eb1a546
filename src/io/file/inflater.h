/* Compressed bytes, with gzip's wrapper or zlib's, inflated by zlib as they are read from a file. */
#ifndef MRCM_IO_FILE_INFLATER_H
#define MRCM_IO_FILE_INFLATER_H

#include "base/memory.h"

#include <stdio.h>

typedef struct Inflater Inflater;

/* `path` is for messages. Destroy it even if this fails. */
int inflater_create(Context *context, const char *path, FILE *file, Inflater **inflater);
/* The next `count` bytes, which are passed over if `bytes` is NULL. */
int inflater_read(Inflater *inflater, unsigned char *bytes, int64_t count);
/* Refuses further bytes, and a wrong checksum. */
int inflater_check_end(Inflater *inflater);
void inflater_destroy(Inflater *inflater);

#endif
