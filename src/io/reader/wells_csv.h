/* A table of wells, or of new targets for the wells of a deck. */
#ifndef MRCM_IO_READER_WELLS_CSV_H
#define MRCM_IO_READER_WELLS_CSV_H

#include "model/model.h"

/* Collective: adds the file's wells. A file of only name, control and value changes wells that the model has, and
 * sets changed[w] for each of them. */
int wells_csv_read(const char *path, Report *notes, Model *model, bool *changed);

#endif
