/* The measuring half of mrcm-bench. Each run is one process, or one MPI job, and prints JSON. */
#ifndef MRCM_BENCH_WORKER_H
#define MRCM_BENCH_WORKER_H

#include "problem/terms.h"

enum { WIDE_POINTS = 27 };

/* A link, which every rank holds. */
typedef struct {
    int cell[2][3];
    double transmissibility;
} SystemLink;

/* The fine system of a model on its own block, assembled with no help from the solver. Pinch-outs are links too. */
typedef struct {
    Box grid, block, box; /* `box` has one more layer */
    int points;           /* 7, or WIDE_POINTS for a full tensor */
    double *stencil;      /* that many a cell: the diagonal, the neighbours by side, and then the others */
    double *cross_rhs;    /* what a tensor's cross terms add to the right-hand side, or NULL */
    double *rhs;          /* of the case at hand */
    Terms terms;
    size_t links;
    SystemLink *link;
} System;

/* Collective. Cells that no fixed pressure reaches, which have NaN in `pressure`, get an identity row. */
int system_assemble(Arena *arena, const Model *model, const double *pressure, System *system);
/* The same for a model with a full tensor, and one pressure for each open side. */
int system_assemble_tensor(Arena *arena, const Model *model, const double *pressure, System *system);
/* From a cell to a point of its stencil. */
void system_step(int point, int step[3]);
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

static inline double *system_row(const System *system, int64_t cell) {
    return system->stencil + system->points * cell;
}

/* The same step in an array over the system's box. */
static inline int64_t system_offset(const System *system, int point) {
    int step[3];
    system_step(point, step);
    return step[0] + step[1] * box_stride(system->box, 1) + step[2] * box_stride(system->box, 2);
}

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
