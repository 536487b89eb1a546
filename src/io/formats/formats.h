/* The file formats: reading or writing any of them. */
#ifndef MRCM_IO_FORMATS_FORMATS_H
#define MRCM_IO_FORMATS_FORMATS_H

#include "io/field/field.h"

#define FORMAT_NAMES "npy|eclipse|gslib|pfb|text|raw|tiff|csv|esri|modflow|sa|png|slices|metaimage|nrrd"
typedef enum {
    NPY,
    ECLIPSE,
    GSLIB,
    PFB,
    TABLE,
    RAW,
    TIFF_STACK,
    CSV,
    ESRI_GRID,
    MODFLOW_ARRAY,
    PARFLOW_ASCII,
    PNG_IMAGE,
    SLICES,
    METAIMAGE,
    NRRD,
    UNKNOWN_FORMAT
} Format;

const char *format_name(Format format);
/* How its values map to the axes, in words. */
const char *format_order(Format format);
/* Whether the whole file must be read for any of its cells. */
bool format_is_scanned(Format format);
Format format_by_ending(const char *path);
/* Collective. Not for ECLIPSE. Release the field even if this fails. */
int format_read(Format format, const Request *request, Field *field);
/* Collective: adds a file of the model's permeability to `output`. Isotropic rock gets `least_components`, 1 or 3. */
int format_write(const Model *model, const char *name, int least_components, Output *output);

#endif
