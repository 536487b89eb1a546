/* A bundle is the links between one pair of leaves, or inside one leaf. Leaves of one shape share a pattern, so a link
 * never enters a leaf's matrix: it is cut, as a face between leaves is, and a bundle's links grow into patches. */
#ifndef MRCM_DECOMPOSITION_BUNDLES_H
#define MRCM_DECOMPOSITION_BUNDLES_H

#include "decomposition/joining.h"
#include "decomposition/tiling.h"
#include "problem/problem.h"

/* A link in a bundle. End s of the bundle is end s ^ turned of the link. */
typedef struct {
    int64_t link;
    bool turned;
    double transmissibility; /* as last seen; 0 in a dead region */
} Member;

/* Its members are sorted by their cells, so both leaves' ranks list them alike. */
typedef struct {
    int leaf[2][3]; /* the first is not the later in grid order */
    int64_t first;  /* among the members */
    int count;
    float drift; /* as a connection's */
} Bundle;

/* The bundles that touch a rank's leaves. */
typedef struct {
    int64_t count;
    int most_members;
    Bundle *bundle;
    Member *member;
    uint16_t *label;    /* each member's patch */
    uint64_t signature; /* of the links that they were made from */
} Bundles;

int bundles_create(Arena *arena, const Tiling *tiling, const Problem *problem, Bundles *bundles);
/* What a link of the problem now counts for. */
double member_transmissibility(const Problem *problem, const Member *member);

/* The most ties from one link to later ones. */
enum { TIES_A_LINK = 12 };
/* Loads a bundle for joining. Two links are neighbours if, at each end, they share a cell or their cells share a face.
 */
void bundle_load(const Problem *problem, const Bundles *bundles, const Bundle *bundle, Joining *joining);

static inline const int *member_cell(const OwnLinks *links, const Member *member, int end) {
    return links->link[member->link].cell[end ^ member->turned];
}

#endif
