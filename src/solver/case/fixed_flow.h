/* Putting the fixed cells back into a result. */
#ifndef MRCM_SOLVER_CASE_FIXED_FLOW_H
#define MRCM_SOLVER_CASE_FIXED_FLOW_H

#include "solver/case/result.h"

/* Collective: gives them their pressures, and turns the terms that stood for their faces and links into those again.
 * What a fixed cell supplies is then its imbalance, with the other sign. */
int result_open_fixed_cells(Arena *arena, const Problem *problem, const Terms *terms, Result *result);
/* Local: gives the result copies of its rates, with none from one fixed cell to another, as the budget counts them.
 * The fixed pressures lie over `box`. */
int result_close_between_fixed(Arena *arena, Box box, FixedPressures fixed, Result *result);

#endif
