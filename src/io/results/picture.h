/* A picture of a scene's quantities on a plan and a section. */
#ifndef MRCM_IO_RESULTS_PICTURE_H
#define MRCM_IO_RESULTS_PICTURE_H

#include "io/results/scene.h"

/* Collective: writes result.png. */
int picture_write(const Scene *scene, Output *output);

#endif
