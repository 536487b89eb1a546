/* Steady upwind transport. Flow runs from high pressure to low, so it has no cycles, and one pass over
 * the cells in flow order solves it. Ranks work in rounds, and exchange their borders after each. */
#ifndef MRCM_ANALYSIS_UPWIND_H
#define MRCM_ANALYSIS_UPWIND_H

#include "solver/case/case.h"

typedef enum { FORWARD, BACKWARD } Direction;

/* Fields lie over `box`: the rank's cells and one more layer. */
typedef struct {
    Context *context;
    const Result *result;
    Box box;
    Borders borders;
    int *order; /* own cells, upstream first */
    int rounds;
    int64_t *round_end;
} Upwind;

/* Collective. Release it even if this fails. */
int upwind_create(Arena *arena, const Result *result, Box grid, Upwind *upwind);
void upwind_release(Upwind *upwind);
/* Collective: x = (x + sum of inflow * upstream x) / divisor, in flow order, and 0 where the divisor
 * is 0. Without a divisor, x becomes 1 where that sum is positive. */
void upwind_solve(const Upwind *upwind, Direction direction, const double *divisor, double *x);
/* The sum of inflow * x over a cell's upstream neighbours. */
double upwind_inflow(const Upwind *upwind, Direction direction, const int at[3], const double *x);

#endif
