/* A front that lies block-cyclically on a grid of ranks, and is factored and solved by ScaLAPACK. */
#ifndef MRCM_SOLVER_MERGE_SHARED_FRONT_H
#define MRCM_SOLVER_MERGE_SHARED_FRONT_H

#include "base/comm.h"
#include "solver/merge/front.h"

/* Rank first + row * columns + column holds that place of the grid. One rank is a 1 x 1 grid. */
typedef struct {
    int first, rows, columns, block;
    int row, column;  /* this rank's, or -1 */
    int system, grid; /* BLACS handles */
} Spread;

/* The grid for a front of `size` on at most `ranks` ranks. */
Spread spread_shape(int first, int ranks, int size);
/* Collective over `comm`, which holds the `ranks` from `first` on. */
void spread_open(MPI_Comm comm, int first, int ranks, int size, Spread *spread);
void spread_close(const Spread *spread);

/* The messages that add the children's S into the front, and the buffers that they travel in. */
typedef struct {
    const Condensed *child;
    const Spread *where, *spread;
    Front *front;
    int rank, peers, count;
    Message *messages;
    MPI_Request *requests;
    size_t *outgoing, *incoming; /* by peer: sizes, and then positions in `buffer` */
    double *buffer;
} Assembly;

/* Local: allocates this rank's part of the front, and of the assembly from `scratch`. */
int shared_front_prepare(Arena *arena, Arena *scratch, const Condensed child[2], const Spread where[2],
                         const Spread *spread, Front *front, Assembly *assembly);
/* Collective over the branch. A breakdown is recorded in the context. */
void shared_front_merge(Context *context, Assembly *assembly);
/* Collective over the grid: the front's forward or backward step on `w`, which its first rank holds. */
void shared_front_solve(const Spread *spread, const Front *front, bool forward, double *w);

#endif
