/* The merge: one multifrontal step from two Condensed to one, wherever its matrix lies.
 *
 * The children's S add up to the front F. Its first `inner` unknowns (1) are shared by nothing else, so their
 * outflows sum to zero; the rest (2) are the merged subdomain's ports.
 *     set-up   F11 = L11 L11'      L21 = F21 L11^-T     S = F22 - L21 L21'
 *     up       y = L11^-1 h1       h = h2 - L21 y
 *     down     P1 = L11^-T (y - L21' P) */
#ifndef MRCM_SOLVER_MERGE_FRONT_H
#define MRCM_SOLVER_MERGE_FRONT_H

#include "base/memory.h"
#include "kernels/kernels.h"
#include "solver/leaf/condensed.h"

typedef struct Front Front;

/* Where a front's numbers lie: in this rank's memory, or shared among ranks. It does the arithmetic of a merge. */
typedef struct {
    /* Local: the memory of the panel and of S. */
    int (*reserve)(void *data, const Condensed *const child[2], Front *front);
    /* Adds the children's S into F. */
    void (*assemble)(void *data, const Condensed *const child[2], Front *front);
    /* L11, L21 and S. */
    int (*eliminate)(void *data, Front *front);
    /* The step up or down, on the front's vector. */
    void (*substitute)(const void *data, const Front *front, bool up, double *w);
} Site;

/* What a solve needs of a merge's child, so that it need not visit it. */
typedef struct {
    int size;
    int *map;         /* from its unknowns to the front's, never falling */
    int64_t up, down; /* as in Condensed */
} FrontChild;

/* One merge. A solve reads it as far as `work`. */
struct Front {
    const Site *site;
    void *site_data;
    Panel panel; /* L11 above L21 */
    FrontChild child[2];
    int64_t work;    /* where its vector lies in an interface vector */
    Condensed outer; /* the merged subdomain */
    double *columns; /* F11 above F21, where they become the panel; a shared site keeps its part here */
    bool lasting;    /* its S must outlive the site's pool */
    Pool *home;      /* of its S, or NULL if that comes from memory_take */
    Reusable structure, values;
};

/* A merge is these three steps. Ranks that share one agree on any failure between them. */
/* Local: joins the children's groups, and sizes the front of a node at `depth`. */
int front_plan(Arena *arena, const Condensed *const child[2], int depth, Front *front);
/* Local: gives the front to a site. */
int front_reserve(const Site *site, void *site_data, const Condensed *const child[2], Front *front);
/* Collective over the site's ranks. MRCM_ERROR means a breakdown. */
int front_eliminate(const Condensed *const child[2], Front *front);

int front_breakdown(Context *context);
size_t front_schur_bytes(const Front *front);
void front_drop_schur(Front *front);
/* Gives the front its place in an interface vector, once its children have theirs, and returns the next free one. */
int64_t front_place(Front *front, const Condensed *const child[2], int64_t offset);
/* From the children's h to the front's. On a shared site, only the first rank's vectors count. */
void front_up(const Front *front, double *interface);
/* From the front's P to the children's. */
void front_down(const Front *front, double *interface);

#endif
