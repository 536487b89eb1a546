/* What a pass will read next. */
#ifndef MRCM_SOLVER_SWEEP_FETCH_H
#define MRCM_SOLVER_SWEEP_FETCH_H

#include "solver/sweep/pass.h"

/* Starts to fetch for the visit that follows the one to batch `index` with set `c`. */
void fetch_next_visit(const Layout *layout, const Pass *pass, const VectorSets *sets, int index, int c,
                      Lookahead *ahead);

#endif
