/* A leaf or a merged subdomain, seen from outside. It is all that a merge knows of its children. */
#ifndef MRCM_SOLVER_LEAF_CONDENSED_H
#define MRCM_SOLVER_LEAF_CONDENSED_H

#include "kernels/kernels.h"

/* Interface unknowns that live and die together: those of one connection, a leaf's anchors, or a well's pressure.
 * The merge at `depth` eliminates them. Lists of groups are sorted deepest first, and then by key. */
typedef struct {
    int64_t key;
    int count;
    int16_t depth;
    bool paired; /* each unknown has two ports, side by side: the ends of links inside one leaf */
} Group;

/* The depth of unknowns that a leaf shares with no other. */
enum { DEEPEST = INT16_MAX };

static inline int group_order(const Group *a, const Group *b) {
    return a->depth != b->depth ? (a->depth < b->depth) - (a->depth > b->depth) : (a->key > b->key) - (a->key < b->key);
}

/* A subdomain's outflows are Q = h - S P, for the pressures P at its `size` ports. */
typedef struct {
    int groups, size;
    Group *group;
    double *schur;    /* S: column-major, of which the lower triangle counts */
    int64_t up, down; /* where h and P lie in an interface vector */
    Symmetric packed; /* a finest leaf has its S here instead */
} Condensed;

#endif
