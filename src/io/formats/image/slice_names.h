/* The images in a folder, in the order of the numbers in their names. */
#ifndef MRCM_IO_FORMATS_IMAGE_SLICE_NAMES_H
#define MRCM_IO_FORMATS_IMAGE_SLICE_NAMES_H

#include "io/field/field.h"

/* Start from {{context}}. */
typedef struct {
    Arena arena;
    int count;
    const char **name;
} SliceNames;

/* Refuses a folder whose images are not one numbered series, and notes a gap in it. Other files are passed over. */
int slice_names_list(const Request *request, SliceNames *slices);
void slice_names_release(SliceNames *slices);

#endif
