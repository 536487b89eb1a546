/* Files that appear together or not at all: each is written and synced under a temporary name, and all are
 * renamed at the end. Every function here is collective. */
#ifndef MRCM_IO_FILE_OUTPUT_H
#define MRCM_IO_FILE_OUTPUT_H

#include "base/comm.h"

typedef struct OutputFile {
    const char *name, *final;
    const char *temporary; /* NULL for an old file that is only removed */
    struct OutputFile *next;
} OutputFile;

/* It must not move until it ends, since its context knows of it. */
typedef struct Output {
    Arena arena;
    const char *directory; /* NULL if names are paths */
    OutputFile *first, *last;
    struct Output *next; /* among the context's */
} Output;

/* Creates the directory, and those above it, if one is given. After success, output_end must follow. */
int output_begin(Context *context, const char *directory, Output *output);
/* Renames the files if `status` is MRCM_OK, and removes them otherwise. Returns the outcome. The last file vouches for
 * the others: its old version goes first, and the new one comes last. */
int output_end(Output *output, int status);
/* Makes the next file, output->last, with `bytes` of disk reserved. */
int output_reserve(Output *output, const char *name, int64_t bytes);
/* Has an old file go when the new ones come. */
int output_supersede(Output *output, const char *name);

#endif
