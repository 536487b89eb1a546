/* The merges above the ranks' subtrees. A small one runs on the first rank of its branch, which gets
 * the other child in a message. A large one is shared among the branch's ranks. Either way, the first
 * rank holds the merge's vectors. */
#ifndef MRCM_SOLVER_MERGE_TOP_H
#define MRCM_SOLVER_MERGE_TOP_H

#include "decomposition/tree.h"
#include "solver/merge/shared_front.h"

typedef struct {
    const Branch *branch;
    MPI_Comm comm;      /* the branch's ranks */
    Condensed child[2]; /* a child's S is here only on ranks that hold some of it */
    Front front;
    bool shared;
    Spread spread;
} TopMerge;

typedef struct {
    Arena arena;
    Foundry foundry;
    const Condensed *subtree; /* this rank's */
    int count;                /* merges that this rank belongs to, from the root down */
    TopMerge *merge;
} Top;

/* Collective: makes all the merges afresh. `levels` is the depth of the deepest rank. */
int top_merge(Context *context, const Tree *tree, int levels, const Foundry *like, double share_above,
              const Condensed *subtree, Top *top);
/* Places the merges' vectors from `offset` on, after the subtree has its place. Returns the end. */
int64_t top_place(Top *top, int64_t offset);
/* Collective: from the subtree's h to its P. */
void top_solve(const Top *top, int count, double *const *interface);
void top_release(Top *top);

/* Whether a merge is shared; one above a shared merge always is. */
static inline bool top_shares(int inner, int size, double share_above, bool child_is_shared) {
    return child_is_shared || (inner > 0 && front_flops(inner, size) >= share_above);
}

#endif
