/* The paper's log-normal field: K = 1.6487 exp(w xi) on 60^3 cells, with w set so that the contrast
 * is 1e8. The Gaussian field xi has a covariance that falls off roughly as distance^-1/2. */
#ifndef MRCM_MODEL_LOGNORMAL_H
#define MRCM_MODEL_LOGNORMAL_H

#include "base/memory.h"

enum { LOGNORMAL_CELLS = 60 };

/* The 60^3 permeabilities, from memory_take. */
int lognormal_generate(Context *context, uint64_t seed, double **field);
/* Projects the field onto `block`: each cell takes the value at its centre. The field spans `period`
 * cells along each axis and then repeats; a period of 1 takes the middle slice. */
void lognormal_project(const double *field, const int period[3], Box block, double *values);

#endif
