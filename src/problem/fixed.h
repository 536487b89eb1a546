/* Fixed cells. They leave the system: the rock is closed in them, and their faces and links become terms of their
 * free neighbours. */
#ifndef MRCM_PROBLEM_FIXED_H
#define MRCM_PROBLEM_FIXED_H

#include "problem/own_links.h"
#include "problem/rock.h"

#include <math.h>

/* The rock and the links as they were before. They share the closed rock's arena. */
typedef struct {
    bool any;
    Rock rock;
    OwnLinks links;
    int64_t cells; /* of this rank, that have a face or a link */
} FixedCells;

/* Their pressures, and NaN for what is free. Both are NULL if the model has no fixed cell. */
typedef struct {
    double *cell;     /* over the rock's box */
    double (*end)[2]; /* of each link */
} FixedPressures;

/* Collective: takes the model's fixed cells out of a freshly gathered rock and its links. */
int fixed_cells_close(const Model *model, Rock *rock, OwnLinks *links, FixedCells *fixed);
/* Collective: the pressures that the model now gives them. An inactive cell is never fixed. */
int fixed_pressures_gather(Arena *arena, const Model *model, const FixedCells *fixed, FixedPressures *pressures);

static inline bool cell_is_fixed(const FixedCells *fixed, FixedPressures pressures, const int at[3]) {
    return pressures.cell && !isnan(pressures.cell[box_index(fixed->rock.box, at)]);
}

static inline bool link_is_free(FixedPressures pressures, int64_t link) {
    return isnan(pressures.end[link][0]) && isnan(pressures.end[link][1]);
}

/* The free end of a link that is a term on this rank, or -1. A passage acts through its faces instead. */
static inline int link_term_end(const FixedCells *fixed, FixedPressures pressures, int64_t l) {
    const OwnLink *link = &fixed->links.link[l];
    const int end = !isnan(pressures.end[l][0]);
    return !link->is_passage && isnan(pressures.end[l][end]) && !isnan(pressures.end[l][!end]) &&
                   end_is_own(&fixed->links, link, end)
               ? end
               : -1;
}

#endif
