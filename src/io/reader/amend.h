/* Changes to a model that is already in memory. They are exported for the Python package, whose keywords work on an
 * array or a model as they do on a file. Both are collective. */
#ifndef MRCM_IO_READER_AMEND_H
#define MRCM_IO_READER_AMEND_H

#include "mrcm.h"

#pragma GCC visibility push(default)

/* Adds the reader's boundaries, points, wells and transmissibilities. If it has a map, the model's permeabilities count
 * as mapped from labels. */
int mrcm_reader_amend(const mrcm_reader *reader, mrcm_model *model);
/* Makes the block's cells inactive for good, and takes their porosity, where `marks` is not zero. */
int mrcm_model_deactivate(mrcm_model *model, const double *marks);

#pragma GCC visibility pop

#endif
