/* Connected regions of rock. Each rank labels the pieces in its own box; pieces that touch across a
 * border, or share a rate-controlled well, then learn what their whole region holds. */
#ifndef MRCM_PROBLEM_REGIONS_H
#define MRCM_PROBLEM_REGIONS_H

#include "base/borders.h"
#include "problem/terms.h"

/* Facts that spread by taking maxima. */
typedef struct {
    double name;                  /* of the region's best-connected cell, which grounds it if need be */
    double highest, minus_lowest; /* fixed pressure; -inf if there is none */
    double driven;                /* 1 with a source */
} Facts;

enum { FACTS = sizeof(Facts) / sizeof(double) };

typedef struct {
    Arena arena;
    Borders borders;
    Box own;
    int count;                       /* pieces */
    int *label;                      /* over `own`, -1 for an inactive cell; NULL if all cells are piece 0 */
    double *name;                    /* of each piece's own best cell */
    double least_half, largest_half; /* positive ones, over all ranks */
    int64_t active;                  /* cells on this rank */
} Regions;

/* Collective. */
int regions_label(const Rock *rock, Regions *regions);
/* Collective: the facts of every piece under one right-hand side. Refuses a source in an inactive
 * cell, and sources that cannot balance; evens out those that differ by rounding only. */
int regions_survey(Arena *arena, const Regions *regions, const Rock *rock, Drive *drive, Facts **facts);
/* Collective: sums `width` <= 2 values of each floating piece over its whole region, in place. */
int regions_sum_floating(const Regions *regions, const Facts *facts, int width, double *values);
/* The cell that a name stands for. */
void regions_named_cell(double name, Box grid, int at[3]);

static inline int regions_piece(const Regions *regions, const int at[3]) {
    return regions->label ? regions->label[box_index(regions->own, at)] : 0;
}

static inline bool is_anchored(const Facts *facts) {
    return facts->highest >= -__DBL_MAX__;
}

static inline bool is_floating(const Facts *facts) {
    return !is_anchored(facts) && facts->driven > 0;
}

#endif
