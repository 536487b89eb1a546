/* A set-up: the decomposition of one problem, its factored leaves and its merges. */
#ifndef MRCM_SOLVER_SETUP_SETUP_H
#define MRCM_SOLVER_SETUP_SETUP_H

#include "solver/leaf/ports.h"
#include "solver/merge/recursion.h"
#include "solver/options/method.h"
#include "solver/sweep/halo.h"

/* One thread's scratch. */
typedef struct {
    Factorizer factorizer;
    Ports ports;
    double *ghosts, *cells, *faces; /* a batch's outer faces, its cells, and all its faces */
    double *lane_factors;           /* the factor of each lane, before packing */
    double *dense;                  /* grows with the ports */
    Factors spare;                  /* a batch's, when factors are not kept */
    Lookahead ahead;                /* what the pass will want after this batch */
    double leaf_seconds;
} Workspace;

/* What is settled before any right-hand side is known, and outlives a new build. */
typedef struct {
    Arena arena;
    Method method;
    Partition partition;
} Outline;

typedef struct {
    Context *context;
    Options options;
    Space space;
    Outline outline;
    Problem problem;
    /* The rest is made by hierarchy_build. */
    Arena arena, contact_arena;

    double shift; /* the share added to each leaf's diagonal after a breakdown */
    bool keeps_factors;
    bool single;         /* factors may be stored in single precision */
    Precision precision; /* in which the preconditioner starts */
    Patches patches;
    Tree tree;
    Layout layout;
    Halo halo;
    Recursion recursion;
    int workspaces;
    Workspace *workspace;
    void *inverse_pivots[PRECISIONS]; /* of the smoother, as a vector */
    bool has_pivots[PRECISIONS];      /* they are those of the present transmissibilities */
    double factored_leaves;           /* on this rank, by the last build or update */
    size_t first_size;                /* of the arena after the build; 0 before it */
} Hierarchy;

/* Collective: leaves, ranks and the rock on them. The regions then need roles before hierarchy_build. */
int hierarchy_open(const Model *model, const Options *options, const Method *method, Hierarchy *hierarchy);
/* Collective: patches, tree, factors and merges, in place of any earlier ones. MRCM_ERROR means a breakdown. */
int hierarchy_build(Hierarchy *hierarchy, const Model *model, double shift);
/* Collective: brings a built hierarchy up to its rock and roles. `*possible` is false, and the
 * hierarchy spoilt, if the change is one that only a new build can take. */
int hierarchy_update(Hierarchy *hierarchy, bool *possible);
void hierarchy_release(Hierarchy *hierarchy);

/* Fills the batches' transmissibilities from the rock. With `track`, marks the leaves and sheets that
 * have drifted as stale, and returns false if a face between cells has opened or closed. */
bool coefficients_load(Hierarchy *hierarchy, bool track);
/* Hands each leaf its perforations and grounds, and marks it stale if they are new. */
int coefficients_place_contacts(Hierarchy *hierarchy);

#endif
