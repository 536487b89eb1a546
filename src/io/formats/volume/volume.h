/* The values that a MetaImage or NRRD header describes: raw, compressed or as text, after it or in another file. */
#ifndef MRCM_IO_FORMATS_VOLUME_VOLUME_H
#define MRCM_IO_FORMATS_VOLUME_VOLUME_H

#include "io/field/field.h"

#include <limits.h>

enum { MOST_VOLUME_AXES = 5, AT_THE_END = -1 };
typedef enum { AXIS_X, AXIS_Y, AXIS_Z, AXIS_CHANNEL, AXIS_TIME } AxisRole;
typedef enum { ENCODED_RAW, ENCODED_ZLIB, ENCODED_TEXT } Encoding;

typedef struct {
    char path[PATH_MAX];
    int64_t offset;  /* where the values start in that file, or AT_THE_END */
    int64_t line;    /* the same, for text */
    int64_t skipped; /* bytes before them, once inflated */
    Encoding encoding;
    Element element;
    int axes, size[MOST_VOLUME_AXES]; /* from the fastest */
    AxisRole role[MOST_VOLUME_AXES];  /* each at most once, and x, y and z in that order */
} Volume;

/* Says that the values follow the header, which has just been read. */
int volume_attach(TextFile *header, Volume *volume);
int volume_read(const Request *request, const Volume *volume, Field *field);
/* Takes the step from one voxel to the next along each of x, y and z, as vectors in a space of `dimensions`. Refuses
 * steps that are not at right angles, and notes those that are not along that space's axes. */
int volume_take_directions(const Request *request, int dimensions, double step[3][3], Field *field);

#endif
