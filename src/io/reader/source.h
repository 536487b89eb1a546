/* A file of cell values, and the way from what it stores to the values of a property. */
#ifndef MRCM_IO_READER_SOURCE_H
#define MRCM_IO_READER_SOURCE_H

#include "io/reader/reader.h"

#include <limits.h>

/* Start from {0}. */
typedef struct {
    char path[PATH_MAX];
    Format format;
    Request request;
    Field field;
    double least, most; /* of the stored values in cells that have data, on all ranks */
    bool has_nan;
} Source;

/* Collective: finds the format of a file, which may be given as FILE#VARIABLE. It is the model itself if `model` is
 * NULL, and otherwise one of its properties. */
int source_open(const Reader *reader, const char *name, int property, const Model *model, Report *notes,
                Source *source);
/* Collective: reads the field, and marks its cells without data as missing, with the value 0. Applies the file's own
 * scale, and to a permeability --map, --log and `units`. */
int source_read(const Reader *reader, const Units *units, Source *source);
/* Collective: brings the field to this rank's block of a model. */
int source_move(Source *source, Box block);
/* Adds what may help to the message of a property that a model has refused. Returns `status`. */
int source_explain(const Source *source, int status);

#endif
