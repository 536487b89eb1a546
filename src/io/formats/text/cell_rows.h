/* The body of a table with a row for each cell: placed by its coordinates or indices, or else in order. */
#ifndef MRCM_IO_FORMATS_TEXT_CELL_ROWS_H
#define MRCM_IO_FORMATS_TEXT_CELL_ROWS_H

#include "io/formats/text/cell_columns.h"

/* Reads from the line that lies ahead to the end. `grid` is the header's, or zeros. Several times the grid's rows
 * are realisations. */
int cell_rows_read(const CellColumns *columns, TextFile *text, const int grid[3], Field *field);
/* Whether the rows ahead, of `width` numbers, start with coordinates that fill a grid. Reads to the end. */
int cell_rows_find_coordinates(const Request *request, TextFile *text, int width, bool *found);

#endif
