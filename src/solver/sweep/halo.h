/* The values just outside a batch: from other batches, and in messages from other ranks. */
#ifndef MRCM_SOLVER_SWEEP_HALO_H
#define MRCM_SOLVER_SWEEP_HALO_H

#include "decomposition/patches.h"
#include "solver/leaf/layout.h"

/* The most right-hand sides in one pass. */
enum { MOST_COLUMNS = 8 };

typedef struct {
    const Leaf *leaf;
    int side;
} Outlet;

/* The open sheets that this rank's leaves of one colour share with one other rank. */
typedef struct {
    int rank, outlets, faces;
    Outlet *outlet;
    double *values; /* `faces` for each column: sent from these leaves, or received for them */
} Peer;

typedef struct {
    int peers, pending;
    Peer *peer[2]; /* by colour */
    Message *messages;
    MPI_Request *requests;
} Halo;

typedef struct {
    const void *values;
    Precision precision;
} Vector;

int halo_create(Arena *arena, const Borders *borders, const Patches *patches, Layout *layout, Halo *halo);
/* Starts to fetch, for the batches of `colour`, their neighbours' entries of `count` vectors. */
void halo_start(Context *context, const Layout *layout, Halo *halo, int colour, int count, const Vector *vectors);
void halo_finish(Context *context, Halo *halo);
/* The ghosts of vector number `column` of the last exchange. They lie in `buffer`, by the shape's faces. */
Ghosts halo_gather(const Layout *layout, const Halo *halo, const Batch *batch, int column, Vector vector, void *buffer);

#endif
