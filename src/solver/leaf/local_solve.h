/* The leaves' two steps of a multiscale solve, on one batch. The algebra is in space.h. */
#ifndef MRCM_SOLVER_LEAF_LOCAL_SOLVE_H
#define MRCM_SOLVER_LEAF_LOCAL_SOLVE_H

#include "solver/leaf/local.h"

/* A batch's right-hand side f, and the interface vector that holds its leaves' h and P. */
typedef struct {
    Batch *batch;
    Precision precision;
    const void *f;
    double *interface;
} LocalLoad;

/* The particular solutions, as each leaf's h. */
void leaves_up(const LocalProblems *local, const LocalLoad *load, Workspace *work);
/* The leaves' pressures for their P, in the workspace's cells. If `outflow` is given, it gets each port face's
 * rate out of its leaf; that needs full precision. */
void leaves_down(const LocalProblems *local, const LocalLoad *load, Workspace *work, double *outflow);
/* The doubles that both need in the workspace's `dense`. */
size_t leaves_scratch(const Layout *layout, int most_ports);

#endif
