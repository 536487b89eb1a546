/* Binary files that all ranks share: MPI-IO on several ranks, and plain POSIX on one. */
#ifndef MRCM_IO_FILE_BINARY_H
#define MRCM_IO_FILE_BINARY_H

#include "base/comm.h"

typedef struct {
    Context *context;
    const char *name; /* for messages */
    int64_t size;
    int descriptor;
    MPI_File shared;
} File;

/* Refuses anything but a readable regular file, and gives its size. */
int file_check(Context *context, const char *path, int64_t *size);
/* Collective. The file must exist, to be written too. */
int file_open(Context *context, const char *path, const char *name, bool writing, File *file);
/* Collective: closes the file, and agrees on any failure since it was opened. */
int file_close(File *file);
/* Refuses a file that ends too soon. */
int file_read(const File *file, int64_t offset, void *data, size_t bytes);
int file_write(const File *file, int64_t offset, const void *data, size_t bytes);

#endif
