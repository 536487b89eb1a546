/* Files that appear together or not at all: each is written under a temporary name, and all are
 * renamed at the end. Every function here is collective. */
#ifndef MRCM_IO_FILE_OUTPUT_H
#define MRCM_IO_FILE_OUTPUT_H

#include "base/text.h"
#include "io/file/array.h"

enum { MOST_OUTPUTS = 16, MOST_PARTS = 48 };

typedef struct {
    Arena arena;
    const char *directory; /* NULL if names are paths */
    int count;
    const char *final[MOST_OUTPUTS], *temporary[MOST_OUTPUTS];
} Output;

/* Creates the directory, and those above it, if one is given. */
int output_begin(Context *context, const char *directory, Output *output);
/* Renames the files if `status` is MRCM_OK, and removes them otherwise. Returns the outcome. */
int output_end(Output *output, int status);
/* Makes the next file with `bytes` of disk reserved, and gives its temporary path. */
int output_reserve(Output *output, const char *name, int64_t bytes, const char **path);

/* A file is a sequence of parts: bytes that rank 0 writes, and arrays of which each rank writes its own. */
typedef struct {
    const void *bytes;
    size_t length;
    Element element;
    Box whole, region;
    Rows rows;
} Part;

typedef struct {
    Output *output;
    int count;
    Part part[MOST_PARTS];
} Document;

/* These three are local, and a failure stays recorded for document_write. The bytes are copied. */
void document_add_bytes(Document *document, const void *bytes, size_t length);
void document_add_text(Document *document, const char *text);
void document_add_array(Document *document, Element element, Box whole, Box region, Rows rows);
int document_write(const Document *document, const char *name);

/* A file of rank 0's bytes; NULL there stands for a failed allocation. */
int output_bytes(Output *output, const char *name, const void *bytes, size_t length);

#endif
