/* Connected regions of rock. Each rank labels the pieces in its own box; the survey then tells each piece about
 * its whole region. */
#ifndef MRCM_PROBLEM_REGIONS_H
#define MRCM_PROBLEM_REGIONS_H

#include "base/borders.h"
#include "problem/own_links.h"
#include "problem/terms.h"

/* The most numbers for a face that a swap over the borders carries. */
enum { BORDER_WIDTH = 4 };

/* A piece is the connected part of a region that lies on this rank. */
typedef struct {
    Arena arena;
    Borders borders;
    Box own;
    int count;                       /* pieces */
    int *label;                      /* over `own`, -1 for an inactive cell; NULL if all cells are piece 0 */
    double *name;                    /* of each piece's best-connected cell; a better cell has a larger name */
    double least_half, largest_half; /* positive ones, over all ranks */
    int64_t active;                  /* cells on this rank, less those that a pinch-out passes */
} Regions;

/* Collective. A cell is active if it has permeability, a link, a well, or a link to a fixed cell. */
int regions_label(const Rock *rock, const Terms *terms, const OwnLinks *links, Regions *regions);
/* The cell that a name stands for. */
void regions_named_cell(double name, Box grid, int at[3]);

static inline int regions_piece_of(const Regions *regions, int64_t own_cell) {
    return regions->label ? regions->label[own_cell] : 0;
}

static inline int regions_piece(const Regions *regions, const int at[3]) {
    return regions->label ? regions->label[box_index(regions->own, at)] : 0;
}

#endif
