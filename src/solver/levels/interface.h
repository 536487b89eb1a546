/* The interface problem of one tree: from its leaves' h to their P. Either the merges go on to the root, which is
 * exact, or they end at blocks. The unknowns between the blocks then get a few steps of conjugate gradients,
 * preconditioned by the method itself, with the blocks as the leaves of the next tree. */
#ifndef MRCM_SOLVER_LEVELS_INTERFACE_H
#define MRCM_SOLVER_LEVELS_INTERFACE_H

#include "base/report.h"
#include "solver/levels/ascent.h"

/* How the levels are made. */
typedef struct {
    int count;            /* of the trees that have blocks */
    const Tiling *blocks; /* of each, from the finest up */
    double tau, gamma;
    double unit; /* the size of the largest transmissibility */
    double share_above;
} LevelRule;

/* The vectors of a level's conjugate gradients; q is S d. */
typedef struct {
    double *x, *r, *z, *d, *q;
} LevelVectors;

/* One tree's interface problem. It must not move once it is made. */
typedef struct Interface {
    Recursion *recursion;
    LevelRule rule;
    /* Where the tree has blocks: */
    Level level;
    Arena arena; /* of all that follows, which each factoring makes anew */
    LocalSite site;
    LevelVectors vectors;
    Ascent ascent;
    struct Interface *next;
} Interface;

/* Local, before the recursion merges. `of_blocks` is the blocks' partition, if the rule has any. */
int interface_create(Recursion *recursion, LevelRule rule, const Partition *of_blocks, Interface *interface);
/* Collective, after each merging: makes all the levels above. `well_leaves` has the box of leaves around each of
 * `wells` wells. MRCM_ERROR means a breakdown. */
int interface_factor(Interface *interface, int wells, const Box *well_leaves);
/* Collective: from every leaf's h to its P, in each of `count` interface vectors. */
void interface_solve(const Interface *interface, int count, double *const *vectors);
/* This rank's flops for the merges and the blocks' factors, on all levels. */
double interface_flops(const Interface *interface);
/* Collective: adds "level_unknowns", those between the blocks of each level. */
void interface_describe(const Interface *interface, Report *report);
void interface_release(Interface *interface);

/* Whether a solve is a fixed linear map. */
static inline bool interface_is_exact(const Interface *interface) {
    return interface->rule.count == 0;
}

#endif
