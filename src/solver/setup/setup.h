/* A set-up: the decomposition of one problem, its factored leaves and its merges. It owns what the rooms below use. */
#ifndef MRCM_SOLVER_SETUP_SETUP_H
#define MRCM_SOLVER_SETUP_SETUP_H

#include "solver/operator/preconditioner.h"
#include "solver/options/method.h"

/* Its members point at each other, so it must not move once it is open. */
typedef struct {
    /* Made by setup_open, and kept through builds. */
    Context *context; /* NULL until it is open */
    Options options;
    Space space;
    Method method;
    Arena partition_arena;
    Partition partition, block_partition; /* of the leaves; of their blocks, if there are levels */
    Problem problem;
    /* Made by setup_build. */
    bool is_built;
    Arena arena, terms_arena;
    size_t built_size;   /* of the arena */
    Precision precision; /* in which the preconditioner starts */
    Patches patches;
    Tree tree;
    Layout layout;
    LocalProblems local;
    Recursion recursion;
    Interface interface;
    Sweeper sweeper;
    Multipoint multipoint; /* for a full tensor only */
    Operator a;
    Smoother smoother;      /* in converged mode only */
    double factored_leaves; /* on this rank, by the last build or update */
} Setup;

/* Collective: leaves, ranks and the problem on them. The regions then need roles before setup_build. */
int setup_open(const Model *model, const State *state, const Options *options, const Method *method, Setup *setup);
/* Collective: patches, tree, factors and merges, in place of any earlier ones. MRCM_ERROR means a breakdown. */
int setup_build(Setup *setup, const Model *model, double shift);
/* Collective: brings a built set-up up to its problem. `*possible` is false, and the set-up spoilt, if the change is
 * one that only a new build can take. */
int setup_update(Setup *setup, bool faces_may_differ, bool *possible);
void setup_release(Setup *setup);

/* Collective: vectors for this set-up, as vectors_create makes them. */
int setup_vectors(Arena *arena, const Setup *setup, VectorName first, VectorSet *set);

static inline Preconditioner setup_preconditioner(Setup *setup) {
    return (Preconditioner){&setup->a, &setup->smoother, &setup->local, &setup->interface};
}

#endif
