/* A job in a few sizes and means, from which its costs are counted without building it. */
#ifndef MRCM_SOLVER_SETUP_PROFILE_H
#define MRCM_SOLVER_SETUP_PROFILE_H

#include "decomposition/partition.h"
#include "solver/leaf/shape.h"
#include "solver/options/method.h"

/* The sizes and means that stand for a job. */
typedef struct {
    Tiling tiling;
    Options options;
    int modes, ranks, threads, lanes;
    double ports[3];                           /* unknowns on a sheet normal to each axis */
    double spread;                             /* the mean square of a leaf's ports over their squared mean */
    double live;                               /* the share of leaves that are not closed */
    double faces, outer_faces, entries, flops; /* of a leaf, for each of its cells */
    double model_arrays, rock_arrays;          /* doubles a cell, with the user and in the solver's copy */
    double doubled;                            /* the share of batches that need their factors in double precision */
    double given_arrays;                       /* the same for the halves of faces with given transmissibilities */
    double cross_arrays;                       /* the same for a full tensor's cross terms */
    double links, terms;                       /* for each cell */
    bool supernodal, single, labelled, has_sources;
    bool steps;           /* in time */
    bool falls_back;      /* the iteration leaves single precision */
    bool is_coarse;       /* its leaves are the blocks of a level */
    double entry_share;   /* as in Tree */
    int levels;           /* as in Method */
    const Tiling *blocks; /* the method's */
} Profile;

/* All but what needs patches or shapes: one unknown a mode on every sheet, and factors of no size. */
Profile profile_of(const Model *model, const Options *options, const Method *method, int ranks, int threads);
void profile_set_shape(Profile *profile, const Shape *shape);
/* From this rank's patches. A bundle's count on each sheet that lies between its leaves. */
void profile_count_ports(Profile *profile, const Patches *patches);
/* The tree whose leaves are this one's blocks. */
Profile profile_above(const Profile *profile);
/* The ranks' leaves, if all cost the same. */
int profile_partition(Arena *arena, const Profile *profile, Partition *partition);

/* Whether the preconditioner starts in single precision. */
static inline bool profile_iterates_in_single(const Profile *profile) {
    return profile->single && !profile->supernodal;
}

#endif
