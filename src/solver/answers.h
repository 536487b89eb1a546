/* A result, on the cells and the links of the user's own block. */
#ifndef MRCM_SOLVER_ANSWERS_H
#define MRCM_SOLVER_ANSWERS_H

#include "solver/case/case.h"

/* Collective: a case's rate through each of the links that this rank holds. */
int solver_link_rates(const Model *model, const Case *rhs, double *rates);

#endif
