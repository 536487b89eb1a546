/* The measuring half of mrcm-bench. Each run is one process, or one MPI job, and prints JSON. */
#ifndef MRCM_BENCH_WORKER_H
#define MRCM_BENCH_WORKER_H

#include "problem/terms.h"

/* A link, which every rank holds. */
typedef struct {
    int cell[2][3];
    double transmissibility;
} SystemLink;

/* The fine system of a model on its own block, assembled with no help from the solver. Pinch-outs are links too. */
typedef struct {
    Box grid, block, box; /* `box` has one more layer */
    double *stencil;      /* 7 a cell: the diagonal, then the neighbours by side */
    double *rhs;          /* of the case at hand */
    Terms terms;
    size_t links;
    SystemLink *link;
} System;

/* Collective. Cells that no fixed pressure reaches, which have NaN in `pressure`, get an identity row. */
int system_assemble(Arena *arena, const Model *model, const double *pressure, System *system);
/* Right-hand side 0 is the model's own, which must have given pressures alone. The others add a pair of point
 * sources to the default flow. */
void system_set_case(const Model *model, int number, System *system);
int model_set_case(Model *model, const System *system, int number);
/* Collective: `ends` gets the values of an array over the block at both ends of every link. */
void system_link_values(Context *context, const System *system, const double *values, double (*ends)[2]);
/* Collective: |b - A p| / |b|. */
double system_residual(Context *context, const System *system, const double *pressure);
/* Collective: the largest flux, through a face, a link or a term, that a change of pressure drives. */
int system_largest_flux(Arena *arena, const System *system, const double *change, double *largest);

typedef struct {
    double setup, solve, residual, memory;
    int iterations;
    double *pressure; /* of the last case */
} Outcome;

typedef struct {
    double tolerance, time_limit;
    int cases;
} Task;

/* `setting` is "pfmg", or "amg:LEVELS:THRESHOLD" with that many aggressive levels. */
int hypre_run(Arena *arena, const Model *model, System *system, const char *setting, Task task, Outcome *outcome);

int run_peer(Context *context, int count, char **arguments);
int run_update(Context *context, int count, char **arguments);
int run_kernels(Context *context, int count, char **arguments);
/* Loads the model that `arguments` name: its source, and then pairs of an option and its value. */
int load_from_arguments(Context *context, int count, char **arguments, Model **model);

#endif
