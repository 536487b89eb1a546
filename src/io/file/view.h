/* A rank's part of an array in a file, as one stream of bytes. Several ranks move theirs together, by collective
 * MPI-IO through file views, in rounds of at most a chunk. So the calls grow with the bytes, and not with the rows. */
#ifndef MRCM_IO_FILE_VIEW_H
#define MRCM_IO_FILE_VIEW_H

#include "io/file/binary.h"

enum { MOST_BYTES_AT_ONCE = 1 << 17 };

/* count[0] x count[1] runs of `length` bytes, in rising order. */
typedef struct {
    int64_t offset, length;
    int count[2];
    int64_t stride[2];
} Runs;

typedef struct {
    File *file;
    Runs runs;
    bool together;         /* with the other ranks */
    int64_t total, moved;  /* bytes of the stream, and those that have been to or from the file */
    int64_t round, rounds; /* the bytes in one, and how many the longest stream still needs */
    char *buffer;
    int64_t used, held; /* the bytes between these are yet to be given out, or to be written */
} View;

/* Collective, unless `alone`. After success, view_close must follow. */
int view_open(File *file, Runs runs, bool alone, View *view);
/* The stream's next bytes, or the room for them if the file is being written. A failure is recorded in the context. */
char *view_next(View *view, int64_t bytes);
/* Collective as view_open is. A rank may come here before its stream ends. Returns this rank's status. */
int view_close(View *view);

#endif
