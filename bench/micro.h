/* The microbenchmark suite. Each entry is timed beside the limit that binds it, and is checked. */
#ifndef MRCM_BENCH_MICRO_H
#define MRCM_BENCH_MICRO_H

#include "bench/worker.h"
#include "solver/solver.h"

typedef enum { MEMORY_BOUND, DGEMM_BOUND, LATENCY_BOUND } Bound;

typedef struct {
    Context *context; /* of one rank and one thread */
    Report *report;
    int repeats, edge; /* edge: cells along the sample models */
    double *stream, *matrices;
} Suite;

/* `work` is in bytes, in flops, or in operations for a latency. */
typedef struct {
    char name[64];
    Bound bound;
    double work, items;
    const char *item; /* what `items` counts */
    double error, tolerance;
} Entry;

typedef void Trial(void *data);
/* A warm-up, and then repeats that alternate with the limit's own probe. */
void suite_measure(Suite *suite, const Entry *entry, Trial *trial, void *data);
/* A set-up on the log-normal field, with `cells` along each axis and leaves of `leaf`. */
int suite_set_up(const Suite *suite, int cells, int leaf, const char *kernels, Model **model, Solver **solver);
/* Assembles a batch in the first workspace, and puts one of its leaves' matrices in that one's factorizer. */
int suite_assemble(Setup *setup, Batch *batch);
void suite_take_matrix(Setup *setup, const Leaf *leaf);
/* max |A x - b| / max |b|, for vectors with entries `stride` apart. `scratch` has one for each cell. */
double leaf_error(const Shape *shape, const double *matrix, const double *x, const double *b, size_t stride,
                  double *scratch);

int measure_leaves(Suite *suite);
int measure_passes(Suite *suite);
int measure_merges(Suite *suite);
int measure_tasks(Suite *suite);
/* Collective over `job`. */
int measure_exchange(Suite *suite, Context *job);

#endif
