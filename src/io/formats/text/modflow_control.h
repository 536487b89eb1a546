/* The line before an array of MODFLOW's, in the forms of MODFLOW 6, of MODFLOW-2005, and in fixed columns. */
#ifndef MRCM_IO_FORMATS_TEXT_MODFLOW_CONTROL_H
#define MRCM_IO_FORMATS_TEXT_MODFLOW_CONTROL_H

#include <stdbool.h>

/* A Fortran format such as (1P10E12.4). Its width is 0 for (FREE). */
typedef struct {
    int count, width, decimals, scale;
} FortranFormat;

typedef struct {
    bool is_constant;
    double factor; /* or the constant */
    FortranFormat format;
    const char *problem; /* why the array cannot be read, or NULL */
} Control;

/* Returns false if the line is no control line. */
bool modflow_parse_control(const char *line, Control *control);
/* Reads one field of `length` characters as Fortran does: without a point, its last digits are the decimals. */
bool fortran_read_field(FortranFormat format, const char *field, int length, double *value);

#endif
