/* What the cross terms of a full tensor add to the two-point operator: the difference C between it and the symmetric
 * multipoint one. C is a 27-point stencil in natural order, (C x)_i = sum of w_ij (x_i - x_j).
 *
 * Its arrays have one more layer around the own cells. Beyond a side of the grid that layer holds outside cells, which
 * stand for the boundary: they have its pressure and no resistance, or else are closed and have its inflow. */
#ifndef MRCM_SOLVER_MULTIPOINT_MULTIPOINT_H
#define MRCM_SOLVER_MULTIPOINT_MULTIPOINT_H

#include "kernels/kernels.h"
#include "problem/problem.h"
#include "solver/multipoint/fringe.h"

enum { MOST_NEIGHBOURS = 13 };

typedef struct {
    Arena arena;
    const Kernels *kernels;
    Box grid, own, box;
    bool flat[3]; /* one cell thick and closed: there is no further layer along that axis */
    Fringe fringe;
    Vertices vertices;
    int neighbours; /* those that come later; each pair's weight lies with its earlier cell */
    Neighbour neighbour[MOST_NEIGHBOURS];
    double *weights; /* for each row along x, the rows of its neighbours' weights */
    double *x, *y;   /* pressures, and outflows; x is zero in the outside cells unless a boundary is being applied */
    double *given;   /* the inflow through each quarter of an outside cell's face */
    bool has_given;
} Multipoint;

/* Collective: for the problem's rock, in place of an earlier one. Start from {0}. */
int multipoint_build(const Problem *problem, const Kernels *kernels, Multipoint *m);
void multipoint_release(Multipoint *m);

/* Where the weight of a cell with its neighbour number 0 lies. */
static inline int64_t multipoint_weight_index(const Multipoint *m, const int at[3]) {
    const int i = at[0] - m->box.lo[0];
    return (box_index(m->box, at) - i) * m->neighbours + i;
}

/* Collective among neighbours: y = C x on the own cells, from x on those. */
void multipoint_multiply(const Multipoint *m);
/* Sets y to what the vertices on the grid's sides add to the outflows, outside cells included. x must be filled. */
void multipoint_side_outflows(const Multipoint *m);
/* Adds what all vertices add to the own cells' fluxes. x must be filled. */
void multipoint_add_fluxes(const Multipoint *m, double *const flux[3]);

#endif
