/* VTK XML with raw appended arrays, which every rank writes its part of. Equal boxes make an image, and any other
 * cells hexahedra with their own corners. */
#ifndef MRCM_IO_RESULTS_VTK_H
#define MRCM_IO_RESULTS_VTK_H

#include "io/results/scene.h"

/* Collective: writes result.vti or result.vtu, and wells.vtp if there are wells. */
int vtk_write(const Scene *scene, Output *output);

#endif
