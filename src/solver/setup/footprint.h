/* What a job will cost in memory and in merges, from its tree and a few means. A solve uses it to
 * refuse what cannot fit, and a plan to predict. */
#ifndef MRCM_SOLVER_SETUP_FOOTPRINT_H
#define MRCM_SOLVER_SETUP_FOOTPRINT_H

#include "solver/merge/recursion.h"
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
    double links;                              /* for each cell */
    bool supernodal, single, labelled, has_sources;
    bool falls_back; /* the iteration leaves single precision */
} Profile;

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

/* All but what needs patches or shapes: one unknown a mode on every sheet, and factors of no size. */
Profile profile_of(const Model *model, const Options *options, const Method *method, int ranks, int threads);
void profile_set_shape(Profile *profile, const Shape *shape);
/* From this rank's patches. A bundle's count on each sheet that lies between its leaves. */
void profile_count_ports(Profile *profile, const Patches *patches);

/* Whether the preconditioner starts in single precision. */
static inline bool profile_iterates_in_single(const Profile *profile) {
    return profile->single && !profile->supernodal;
}

MergeCost merges_within(const Profile *profile, Box leaves);
MergeCost merges_at(const Profile *profile, const Partition *partition, const Branch *branch);
/* The bytes that a rank adds to its process at the worst moment. */
double footprint_bytes(const Profile *profile, const Partition *partition, int rank, bool keeps_factors);

/* Collective: decides whether factors are kept, or refuses the job and says what would hold it.
 * `kept` and `lean` are this rank's footprints with and without them. */
int footprint_decide(Context *context, const Options *options, double kept, double lean, bool *keeps_factors);

#endif
