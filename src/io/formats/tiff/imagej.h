/* ImageJ's description of a stack: a line of key=value for its sizes, spacing and calibration. */
#ifndef MRCM_IO_FORMATS_TIFF_IMAGEJ_H
#define MRCM_IO_FORMATS_TIFF_IMAGEJ_H

#include "io/formats/tiff/hyperstack.h"

/* `density` is the page's resolution along x and y, in pixels a unit, or zeros. */
int imagej_arrange(const Request *request, const char *description, const double density[2], Hyperstack *stack,
                   Field *field);

#endif
