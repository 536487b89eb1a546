/* The wells' paths as VTK polygonal data: a vertex for each connection, and lines between them. */
#ifndef MRCM_IO_RESULTS_VTK_WELLS_H
#define MRCM_IO_RESULTS_VTK_WELLS_H

#include "io/file/document.h"
#include "model/model.h"

/* Collective: writes wells.vtp. */
int vtk_write_wells(const Model *model, Output *output);

#endif
