/* Fronts that lie block-cyclically on a grid of ranks, and are factored and solved by ScaLAPACK. */
#ifndef MRCM_SOLVER_MERGE_SHARED_SITE_H
#define MRCM_SOLVER_MERGE_SHARED_SITE_H

#include "base/comm.h"
#include "base/tuning.h"
#include "solver/merge/front.h"

#include <math.h>

/* Rank first + row * columns + column holds that place of the grid. One rank is a 1 x 1 grid. */
typedef struct {
    int first, rows, columns, block;
    int row, column;    /* this rank's, or -1 */
    int system, handle; /* BLACS handles */
} RankGrid;

/* The grid for a front of `size` on at most `ranks` ranks. */
static inline RankGrid rank_grid_shape(int first, int ranks, int size) {
    const int rows = (int)sqrt(ranks), columns = ranks / rows;
    return (RankGrid){.first = first,
                      .rows = rows,
                      .columns = columns,
                      .block = MIN(MAX(size / (4 * columns), 2), LARGEST_SHARED_BLOCK),
                      .row = -1,
                      .column = -1};
}

/* Collective over `comm`, which holds the `ranks` from `first` on. */
void rank_grid_open(MPI_Comm comm, int first, int ranks, int size, RankGrid *grid);
void rank_grid_close(const RankGrid *grid);

/* The ranks of one front, and the messages that add its children's S into it. */
typedef struct {
    Arena *arena, *scratch; /* the second must last from reserving to eliminating */
    RankGrid grid, child_grid[2];
    int peers, count;
    Message *messages;
    MPI_Request *requests;
    size_t *outgoing, *incoming; /* by peer: sizes, and then positions in `buffer` */
    double *buffer;
} SharedSite;

/* Its data is a SharedSite with its arenas and grids set. */
extern const Site SHARED_SITE;

#endif
