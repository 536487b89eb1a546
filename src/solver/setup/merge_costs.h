/* What merges cost, counted from a profile. */
#ifndef MRCM_SOLVER_SETUP_MERGE_COSTS_H
#define MRCM_SOLVER_SETUP_MERGE_COSTS_H

#include "solver/setup/profile.h"

/* One rank's merges, or one merge above the ranks. */
typedef struct {
    double merges, flops;
    double entries;  /* of the factors */
    double moved;    /* entries of Schur complements that are added into a parent */
    double unknowns; /* summed over the fronts */
    double outer;    /* unknowns that are left */
    double passing;  /* bytes that are needed at the worst moment, and then given back */
    double inner;    /* unknowns that the last merge eliminates */
    bool shared;
} MergeCost;

/* All merges of these leaves: up to one root, or with levels up to their blocks. */
MergeCost merges_within(const Profile *profile, Box leaves);
/* With levels: the factoring of those blocks as leaves of the next tree. `moved` counts the ties that they keep. */
MergeCost merges_of_blocks(const Profile *profile, Box leaves);
/* Without levels: the merge of a branch above the ranks. */
MergeCost merges_at(const Profile *profile, const Partition *partition, const Branch *branch);

#endif
