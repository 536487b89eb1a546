/* The columns of a table that has a row for each cell, and what their names say they hold. */
#ifndef MRCM_IO_FORMATS_TEXT_CELL_COLUMNS_H
#define MRCM_IO_FORMATS_TEXT_CELL_COLUMNS_H

#include "io/field/field.h"

/* Roles that come in threes are in the order x, y, z. */
typedef enum {
    COLUMN_X,
    COLUMN_I = COLUMN_X + 3,
    COLUMN_KX = COLUMN_I + 3,
    COLUMN_KXY = COLUMN_KX + 3,                   /* and xz and yz */
    COLUMN_WANTED = COLUMN_KXY + 3,               /* by --variable */
    COLUMN_K = COLUMN_WANTED + TENSOR_COMPONENTS, /* "k": a permeability, or the index along z */
    COLUMN_PERMEABILITY,
    COLUMN_POROSITY,
    COLUMN_ROW_LABEL,
    COLUMN_REALISATION, /* the chosen one of SGeMS's name__real0, name__real1 and so on */
    COLUMN_OTHER,
    COLUMN_ROLES
} ColumnRole;

typedef struct {
    bool present;
    int place;
    char name[64], unit[24]; /* the name is fit for a message; the unit is as in the file */
} Column;

/* Start from {request}. */
typedef struct {
    const Request *request;
    int count, others, realisations;
    bool role_repeats;
    char separator;          /* of a header's cells; 0 where the names had a line each */
    Column of[COLUMN_ROLES]; /* the first of each role */
    char list[400];          /* of all names, for messages */
} CellColumns;

/* The columns to read. Places count from 0, and are -1 where there is none. */
typedef struct {
    int columns, components, value[TENSOR_COMPONENTS];
    int coordinate[3], index[3];
    const char *length_unit[3];
    bool in_degrees, z_is_depth;
    char separator;
} Selection;

/* Adds the next column. Its unit may follow its name, as in "kx (mD)", or else be given apart. */
void cell_columns_add(CellColumns *columns, const char *title, const char *unit);
/* How many of the three roles from `first` are there. */
int cell_columns_among(const CellColumns *columns, ColumnRole first);
/* Picks the columns for the request's variable or property, and tells the field their units. */
int cell_columns_select(const CellColumns *columns, Selection *selection, Field *field);

#endif
