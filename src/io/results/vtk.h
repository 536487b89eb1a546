/* VTK XML with raw appended arrays, which every rank writes its part of. Equal boxes make an image, and any other
 * cells hexahedra with their own corners. */
#ifndef MRCM_IO_RESULTS_VTK_H
#define MRCM_IO_RESULTS_VTK_H

#include "io/results/scene.h"

/* Collective. The name must have the model's ending. */
int vtk_write(const Scene *scene, const char *name, Output *output);

static inline const char *vtk_ending(const Model *model) {
    return model->geometry.uneven ? "vtu" : "vti";
}

#endif
