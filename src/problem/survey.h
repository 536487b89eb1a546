/* What each region holds under one right-hand side: fixed pressures, sources, and their balance. */
#ifndef MRCM_PROBLEM_SURVEY_H
#define MRCM_PROBLEM_SURVEY_H

#include "problem/regions.h"
#include "problem/terms.h"

/* What a piece knows of its region. Pieces that touch, or share a well's unknown, take the maximum of each member. */
typedef struct {
    double name;                  /* of the region's best-connected cell, which grounds it if need be */
    double highest, minus_lowest; /* fixed pressure; -inf if there is none */
    double sources;               /* 1 if it has any, and else 0 */
} RegionSummary;

/* Collective: the summary of every piece. `source` lies over the own cells, or is NULL. Refuses a source in an
 * inactive cell, and rates that cannot balance; evens out those that differ by rounding only. */
int survey_regions(Arena *arena, const Regions *regions, const Rock *rock, const OwnLinks *links, Terms *terms,
                   double *source, RegionSummary **summary);
/* Collective: sums two values of each floating piece over its whole region, in place. */
int survey_sum_floating(const Regions *regions, const RegionSummary *summary, double (*values)[2]);

static inline bool has_fixed_pressure(const RegionSummary *summary) {
    return summary->highest >= -DBL_MAX;
}

/* A floating region has sources, and no fixed pressure. */
static inline bool is_floating(const RegionSummary *summary) {
    return !has_fixed_pressure(summary) && summary->sources > 0;
}

#endif
