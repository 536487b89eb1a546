/* A merge, as a multifrontal step. It knows its children only by their S and h. */
#ifndef MRCM_SOLVER_MERGE_FRONT_H
#define MRCM_SOLVER_MERGE_FRONT_H

#include "base/memory.h"
#include "kernels/kernels.h"

/* Interface unknowns that live and die together: those of one sheet, or a well's pressure. The node
 * at `depth` eliminates them. Lists of groups are sorted deepest first, and then by key. */
typedef struct {
    int64_t key;
    int depth, count;
} Group;

static inline int group_order(const Group *a, const Group *b) {
    return a->depth != b->depth ? (a->depth < b->depth) - (a->depth > b->depth) : (a->key > b->key) - (a->key < b->key);
}

/* A leaf or a merged box, seen from outside: its outflows are h - S P. */
typedef struct {
    int groups, size;
    Group *group;
    double *schur;    /* S: column-major, of which the lower triangle counts */
    int64_t up, down; /* where h and P lie in an interface vector */
} Condensed;

/* Arena memory that is used again after an update, if it still fits. */
typedef struct {
    void *data;
    size_t bytes;
} Slot;

/* Zeroed; NULL without memory. */
void *slot_fit(Arena *arena, Slot *slot, size_t bytes);

typedef struct {
    Condensed outer;
    Pool *home;   /* of its S, or NULL if that comes from memory_take */
    Panel panel;  /* its unknowns, the first `inner` of which it eliminates, and their Cholesky factor */
    int *map[2];  /* from each child's unknowns, rising */
    int64_t work; /* where its vector lies in an interface vector */
    Slot structure, values;
} Front;

/* What merges draw on. */
typedef struct {
    Arena *arena;
    Pool pool;
    const Kernels *kernels;
    bool single; /* factors are stored in single precision */
} Foundry;

/* Joins the children's groups, and sizes the front of a node at `depth`. */
int front_plan(Arena *arena, const Condensed *const child[2], int depth, Front *front);
/* Adds the children's S and eliminates the inner unknowns; a large front in tasks of its own.
 * Its S lies in the pool unless it is `lasting`. MRCM_ERROR means a breakdown. */
int front_merge(Foundry *foundry, const Condensed *const child[2], bool lasting, Front *front);
int front_breakdown(Context *context);
void front_drop_schur(Front *front);
/* Gives the front its place in an interface vector, and returns the next free one. */
int64_t front_place(Front *front, int64_t offset);
/* Sums the children's h into the front's vector. */
void front_collect(const Front *front, const Condensed *const child[2], double *interface);
/* Hands the children their P. */
void front_distribute(const Front *front, const Condensed *const child[2], double *interface);

static inline double front_flops(int inner, int size) {
    const double m = inner, k = size - inner;
    return m * m * m / 3 + m * m * k + m * k * k;
}

#endif
