/* A document: one file of an output, as a sequence of parts. Rank 0 writes bytes, and each rank its own part of an
 * array. */
#ifndef MRCM_IO_FILE_DOCUMENT_H
#define MRCM_IO_FILE_DOCUMENT_H

#include "base/text.h"
#include "io/file/array.h"
#include "io/file/output.h"

enum { MOST_PARTS = 48 };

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
/* Collective. */
int document_write(const Document *document, const char *name);

/* Collective: a file of rank 0's bytes; NULL there stands for a failed allocation. */
int document_of_bytes(Output *output, const char *name, const void *bytes, size_t length);

#endif
