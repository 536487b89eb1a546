/* The table of what each of a rank's leaves shares with other leaves. */
#ifndef MRCM_DECOMPOSITION_CONNECTIONS_H
#define MRCM_DECOMPOSITION_CONNECTIONS_H

#include "decomposition/tree.h"

enum { OTHER_RANK = -1 };

/* One leaf's view of a sheet, or of a bundle of links. */
typedef struct {
    int64_t key;   /* names its unknowns; the same at both leaves, on any rank */
    int64_t sheet; /* its number among the patches */
    int other;     /* the other leaf's place in this rank's box, or OTHER_RANK */
    int rank;      /* that owns the other leaf */
    int side;      /* of this leaf, or NO_SIDE for a bundle */
    int faces;     /* or links */
    int depth;     /* of the merge that eliminates its unknowns */
    float drift;   /* the logarithm of the factor by which its faces have moved since they were used */
} Connection;

/* Those of leaf l are connection[first[l] .. first[l + 1]): its sheets, and then its bundles. */
typedef struct {
    int64_t *first;
    Connection *connection;
} Connections;

int connections_create(Arena *arena, const Partition *partition, const Patches *patches, const Tree *tree,
                       Connections *connections);

#endif
