/* The ghosts, which are the values just outside a batch: from other batches, and in messages from other ranks. */
#ifndef MRCM_SOLVER_SWEEP_HALO_H
#define MRCM_SOLVER_SWEEP_HALO_H

#include "solver/sweep/vectors.h"

/* A leaf's side that another rank needs. */
typedef struct {
    const Leaf *leaf;
    int side;
} SharedSide;

/* The open sheets that this rank's leaves of one colour share with one other rank. */
typedef struct {
    int rank, sides, faces;
    SharedSide *side;
    double *values; /* `faces` for each right-hand side: sent from these leaves, or received for them */
} Peer;

/* The other ranks, and the messages that are under way. */
typedef struct {
    int peers, pending;
    Peer *peer[2]; /* by colour */
    Message *messages;
    MPI_Request *requests;
} Halo;

/* Also tells the batches where their remote ghosts arrive. */
int halo_create(Arena *arena, const Patches *patches, Layout *layout, Halo *halo);
/* Starts to fetch, for the batches of `colour`, their neighbours' entries of one vector of each set. */
void halo_start(Context *context, const Layout *layout, Halo *halo, int colour, const VectorSets *sets,
                VectorName name);
void halo_finish(Context *context, Halo *halo);
/* The ghosts of set number `index` of the last exchange. They lie in `buffer`, by the shape's faces. */
Ghosts halo_gather(const Layout *layout, const Halo *halo, const Batch *batch, const VectorSets *sets, int index,
                   VectorName name, void *buffer);

#endif
