/* What a pass will read next. */
#ifndef MRCM_SOLVER_SWEEP_FETCH_H
#define MRCM_SOLVER_SWEEP_FETCH_H

#include "solver/sweep/sweep.h"

/* Starts to fetch for the visit that follows the one to batch `index` with column `c`. */
void fetch_next_visit(const Hierarchy *hierarchy, const Pass *pass, const Columns *columns, int index, int c,
                      Lookahead *ahead);

#endif
