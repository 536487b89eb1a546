/* Fronts that lie whole on this rank. Inside a team of threads, a large one is worked on in tasks. */
#ifndef MRCM_SOLVER_MERGE_LOCAL_SITE_H
#define MRCM_SOLVER_MERGE_LOCAL_SITE_H

#include "solver/merge/front.h"

/* The memory and the kernels that such fronts share. Start from {arena, {{context}}, kernels, single}. */
typedef struct {
    Arena *arena;
    Pool pool;
    const Kernels *kernels;
    bool single; /* factors are stored in single precision */
} LocalSite;

/* Its data is a LocalSite. */
extern const Site LOCAL_SITE;

/* Gives back the working copy of a front's panel, as elimination does. */
void local_site_drop_columns(LocalSite *site, Front *front);

#endif
