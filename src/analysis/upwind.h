/* Steady upwind transport. Flow that follows a pressure has no circles, and one pass over the cells in flow order
 * solves it. Where it does circle, every rank gets the cells on and between the circles, and solves for them. */
#ifndef MRCM_ANALYSIS_UPWIND_H
#define MRCM_ANALYSIS_UPWIND_H

#include "analysis/circuits.h"
#include "analysis/flow_order.h"

typedef struct {
    const FlowGraph *graph;
    FlowOrder order;
    Circuits core;
    int core_cells, first_own; /* of all ranks; the number of this rank's first */
    double *b, *divisor, *x;   /* over the core; `divisor` follows `b` in memory */
} Upwind;

/* Collective. The graph must outlive it. */
int upwind_create(Arena *arena, const FlowGraph *graph, Upwind *upwind);
/* Collective: replaces the field b in `x` with the solution of divisor x = b + the sum of inflow * upstream x, which
 * is 0 where the divisor is. Without a divisor, x becomes 1 at and downstream of a positive b, and 0 elsewhere. A
 * failure is recorded in the context. */
void upwind_solve(const Upwind *upwind, Direction direction, const double *divisor, double *x);

#endif
