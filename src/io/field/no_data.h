/* Values that stand for a cell without data. */
#ifndef MRCM_IO_FIELD_NO_DATA_H
#define MRCM_IO_FIELD_NO_DATA_H

#include <stdbool.h>

/* Whether `value` is the mark, as it is typed or as a float32 holds it. NaN is a mark like any other. */
bool no_data_matches(double mark, double value);
/* Whether programs commonly use this value as such a mark. */
bool no_data_is_customary(double value);

#endif
