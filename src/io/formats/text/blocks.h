/* The body of a bare array, x fastest: one block of values, or three for kx, ky and kz. */
#ifndef MRCM_IO_FORMATS_TEXT_BLOCKS_H
#define MRCM_IO_FORMATS_TEXT_BLOCKS_H

#include "io/field/values.h"

typedef struct {
    bool labelled;       /* the first value of each row is its label, and is dropped */
    Values values;       /* as they were at the end */
    int64_t count;       /* without the labels */
    int64_t uneven_line; /* of the first row whose length differs, in a survey */
    int64_t paragraphs;  /* runs of rows between empty lines, if all have the same length; 0 otherwise */
} Tally;

/* Reads from the line that lies ahead to the end, into a field that has its shape. The caller judges the count. */
int blocks_read(const Request *request, TextFile *text, Field *field, Tally *tally);
/* The same for a file whose header names one array over the field's grid, so that any other count is refused. */
int blocks_read_exactly(const Request *request, TextFile *text, Field *field);
/* Counts the rows and their values, where the grid is not known. */
int blocks_survey(TextFile *text, Tally *tally);

#endif
