/* The lines above the numbers of a table: titles, and perhaps a header that names or numbers its columns. */
#ifndef MRCM_IO_FORMATS_TEXT_TITLES_H
#define MRCM_IO_FORMATS_TEXT_TITLES_H

#include "io/formats/text/cell_columns.h"

typedef struct {
    int64_t last_line;      /* of the titles, or 0 */
    CellColumns columns;    /* by the line that is most like a header */
    bool names_cells;       /* that line surely heads a row for each cell, as x,y,k and kx,ky,kz do */
    bool is_series;         /* it only tells columns apart, as V1,V2,V3 and A,B,C do */
    bool rows_are_labelled; /* the first value of each row is not data */
    bool names_layers;      /* a title speaks of several */
    double first_row[3];    /* its numbers, if it has only two or three; zeros otherwise */
    bool ends_like_row;     /* the last title is mostly numbers, as many as a row has */
    bool first_row_counts;  /* the first row of numbers is 0,1,2,..., which may be a header too */
    bool counts_over_reals; /* it has no points, and the row after it has */
    double square_metres;   /* in the unit that a title gives in brackets, or 0 */
} Titles;

/* Reads up to the first row of numbers. */
int titles_read(const Request *request, TextFile *text, Titles *titles);

#endif
