/* A table of links. */
#ifndef MRCM_IO_READER_LINKS_CSV_H
#define MRCM_IO_READER_LINKS_CSV_H

#include "model/model.h"

/* Collective: adds the file's links. Each rank checks all rows, and keeps those that start in its block. */
int links_csv_read(const char *path, Report *notes, Model *model);

#endif
