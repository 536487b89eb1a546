/* Visits the vertices of a box of cells in runs along x, on all threads. A vertex is known by its lowest cell. */
#ifndef MRCM_SOLVER_MULTIPOINT_VERTICES_H
#define MRCM_SOLVER_MULTIPOINT_VERTICES_H

#include "base/context.h"

/* It may add to all of the vertices' cells. A run has at most VERTEX_RUN vertices. */
typedef void VertexVisitor(const void *data, const int at[3], int count);

/* Visits those of `vertices` that do not lie in `skipped`. Their order around a cell does not depend on the threads. */
void vertices_visit(const Context *context, Box vertices, Box skipped, VertexVisitor *visit, const void *data);

#endif
