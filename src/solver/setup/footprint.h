/* What a job will cost in memory. A solve uses it to refuse what cannot fit, and a plan to predict. */
#ifndef MRCM_SOLVER_SETUP_FOOTPRINT_H
#define MRCM_SOLVER_SETUP_FOOTPRINT_H

#include "solver/setup/profile.h"

/* The bytes that a rank adds to its process at the worst moment. */
double footprint_bytes(const Profile *profile, const Partition *partition, int rank, bool keeps_factors);

/* Collective: decides whether factors are kept, or refuses the job and says what would hold it.
 * `kept` and `lean` are this rank's footprints with and without them. */
int footprint_decide(Context *context, const Options *options, double kept, double lean, bool *keeps_factors);

#endif
