/* Formats that are known but not read, and how to convert each. */
#ifndef MRCM_IO_FORMATS_FOREIGN_H
#define MRCM_IO_FORMATS_FOREIGN_H

#include "base/context.h"

enum { HEAD_BYTES = 512 };

/* A file's first bytes, and zeros after its end. */
typedef struct {
    char bytes[HEAD_BYTES + 1];
    size_t count;
} Head;

/* Refuses a file in such a format by name, with the line of Python that makes a .npy of it. */
int foreign_refuse(Context *context, const char *path, const Head *head);

#endif
