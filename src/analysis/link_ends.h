/* The flow through links, as the cells at their ends see it. */
#ifndef MRCM_ANALYSIS_LINK_ENDS_H
#define MRCM_ANALYSIS_LINK_ENDS_H

#include "model/model.h"

struct Case;

typedef struct {
    int cell[2][3];
    double rate; /* from the first to the second */
} LinkFlow;

typedef struct {
    int near[3], far[3];
    int rank, far_rank; /* that hold those cells */
    double inflow;      /* into the near cell */
} LinkEnd;

/* Collective: the flow through each of the links that this rank holds, in a case's result. */
int link_flows_of(Arena *arena, const Model *model, const struct Case *rhs, LinkFlow **flows);
/* Collective: the ends that lie in `own`, of all ranks' links that carry flow. The ranks' boxes tile the grid. */
int link_ends_find(Arena *arena, Box own, const LinkFlow *links, int64_t count, LinkEnd **ends, size_t *found);

#endif
