/* --map: from labels, or ranges of grey levels, to permeabilities. */
#ifndef MRCM_IO_READER_LABEL_MAP_H
#define MRCM_IO_READER_LABEL_MAP_H

#include "base/context.h"

enum { MOST_LABELS = 1024 };

typedef struct {
    double low, high, permeability; /* both ends are included */
} LabelRange;

/* All zeros if it is not given. */
typedef struct {
    bool given, has_other;
    int ranges;
    LabelRange range[MOST_LABELS];
    double other;
} LabelMap;

/* Reads a list such as 0=1,100..199=5,200..=2,other=0. */
int label_map_parse(Context *context, const char *text, LabelMap *map);
/* Whether that label is listed by itself, and not as part of a range. */
bool label_map_lists(const LabelMap *map, double label);
/* Turns an array over `block` into permeabilities, but for the cells that `missing` marks, if it is not NULL. */
int label_map_apply(Context *context, const LabelMap *map, Box block, const bool *missing, double *values);

#endif
