/* Runs passes, for several right-hand sides at once. A thread always gets the same batches, so it is the first to
 * touch their memory. */
#ifndef MRCM_SOLVER_SWEEP_SWEEP_H
#define MRCM_SOLVER_SWEEP_SWEEP_H

#include "solver/sweep/halo.h"
#include "solver/sweep/pass.h"

/* The batches, their halo, and a workspace for each thread. */
typedef struct {
    Context *context;
    const Layout *layout;
    Halo halo;
    int threads;
    Workspace *workspace;
} Sweeper;

/* Collective among neighbours if the pass has a halo, which travels while the inner batches are done. */
void sweep(Sweeper *sweeper, Pass pass, const VectorSets *sets, void *data);
/* Red and then black, with no halo. `set` may be NULL. */
void sweep_all(Sweeper *sweeper, const char *name, Visitor *visitor, VectorSet *set, void *data);

#endif
