/* Hands each batch and leaf its share of the problem's terms and links, and the grounds of floating regions. */
#ifndef MRCM_SOLVER_SETUP_LEAF_TERMS_H
#define MRCM_SOLVER_SETUP_LEAF_TERMS_H

#include "solver/leaf/layout.h"

/* The lists go in `arena`, in place of those that it held. A leaf becomes stale if its terms are new, or if their
 * conductances have moved by more than the factor `drift` since they were used. */
int leaf_terms_place(Arena *arena, const Problem *problem, double drift, Layout *layout);

#endif
