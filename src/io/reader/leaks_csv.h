/* A table of leaks, with the columns i,j,k,conductance,pressure, and floor if wanted. */
#ifndef MRCM_IO_READER_LEAKS_CSV_H
#define MRCM_IO_READER_LEAKS_CSV_H

#include "model/model.h"

/* Collective: adds them to the model. */
int leaks_csv_read(const char *path, Report *notes, Model *model);

#endif
