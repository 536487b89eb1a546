/* Where a sheet of cells is cut by faults: the edges at which active neighbours do not meet face to face. */
#ifndef MRCM_IO_RESULTS_FAULT_TRACE_H
#define MRCM_IO_RESULTS_FAULT_TRACE_H

#include "model/model.h"

/* A cell cut halfway along one axis. The corners go round, starting along the lower of the other axes. */
typedef struct {
    double at[4][3];
} Section;

typedef struct {
    double end[2][3];
} FaultEdge;

Section cell_section(const Geometry *geometry, const int at[3], int normal);
/* Collective: `cells` is this rank's part of a sheet across `normal`. All ranks get all edges, from the arena. */
int fault_trace(Arena *arena, const Model *model, Box cells, int normal, FaultEdge **edges, size_t *count);

#endif
