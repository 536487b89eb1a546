/* Binary files that all ranks share: MPI-IO on several ranks, and plain POSIX on one. */
#ifndef MRCM_IO_FILE_BINARY_H
#define MRCM_IO_FILE_BINARY_H

#include "base/comm.h"

typedef struct {
    Context *context;
    const char *name; /* for messages */
    bool writing;
    bool has_failed; /* and all ranks know */
    int64_t size;
    int descriptor;
    MPI_File shared;
} File;

/* Refuses anything but a readable regular file, and gives its size. */
int file_check(Context *context, const char *path, int64_t *size);
/* Collective. The file must exist, to be written too. */
int file_open(Context *context, const char *path, const char *name, bool writing, File *file);
/* Collective: as `agree`. A rank that has failed on its own goes to file_close instead, and meets the others there. */
int file_agree(File *file);
/* Collective: syncs what was written, closes the file, and agrees on any failure since it was opened. */
int file_close(File *file);
/* The status of a call to MPI that read or wrote. */
int file_mpi_status(const File *file, int code);
/* Refuses a file that ends before `end`. */
int file_check_length(const File *file, int64_t end);
/* These two are a rank's own accesses. */
int file_read(const File *file, int64_t offset, void *data, size_t bytes);
int file_write(const File *file, int64_t offset, const void *data, size_t bytes);

#endif
