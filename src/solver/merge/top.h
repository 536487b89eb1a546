/* The merges above the ranks' subtrees. A small one runs on the first rank of its branch, which gets
 * the other child in a message. A large one is shared among the branch's ranks. Either way, the first
 * rank holds the merge's vectors. */
#ifndef MRCM_SOLVER_MERGE_TOP_H
#define MRCM_SOLVER_MERGE_TOP_H

#include "decomposition/tree.h"
#include "solver/merge/local_site.h"
#include "solver/merge/shared_site.h"

/* One merge above this rank. */
typedef struct {
    const Branch *branch;
    MPI_Comm comm;      /* the branch's ranks */
    Condensed child[2]; /* a child's S is here only on ranks that hold some of it */
    Front front;        /* it has a site only on ranks that work on it */
    bool shared;
    SharedSite site;
} TopMerge;

/* All the merges above this rank. */
typedef struct {
    Arena arena;
    LocalSite site;
    const Condensed *subtree; /* this rank's */
    int count;                /* merges that this rank belongs to, from the root down */
    TopMerge *merge;
} Top;

/* Collective: makes all the merges afresh. `levels` is the depth of the deepest rank. A merge is shared from
 * `share_above` flops, and above any that is. */
int top_merge(const Tree *tree, int levels, const LocalSite *like, double share_above, const Condensed *subtree,
              Top *top);
/* Places the merges' vectors from `offset` on, after the subtree has its place. Returns the end. */
int64_t top_place(Top *top, int64_t offset);
/* Collective: from the subtree's h to its P. */
void top_solve(const Top *top, int count, double *const *interface);
void top_release(Top *top);

#endif
