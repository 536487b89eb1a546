/* The terms that come from within the grid: fixed cells, leaks and storage. Each adder appends to a list that has
 * zeroed room. */
#ifndef MRCM_PROBLEM_CELL_TERMS_H
#define MRCM_PROBLEM_CELL_TERMS_H

#include "problem/terms.h"

/* Local: those of the links first, in their order, and then those of the faces. Without a list it only counts. */
void cell_terms_add_fixed(const FixedCells *fixed, Terms *terms);
/* Collective: the leaks of the cells `own`. */
int cell_terms_find_leaks(Arena *arena, const Model *model, const State *state, Box own, Term **leaks, size_t *count);
/* Collective: at most one for each of the cells `own`. */
int cell_terms_add_storage(Arena *scratch, const Model *model, const State *state, Box own, Terms *terms);

#endif
