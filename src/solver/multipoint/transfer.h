/* Between the solver's vectors, which lie in batches, and the multipoint arrays, which lie in natural order. */
#ifndef MRCM_SOLVER_MULTIPOINT_TRANSFER_H
#define MRCM_SOLVER_MULTIPOINT_TRANSFER_H

#include "solver/multipoint/multipoint.h"
#include "solver/sweep/sweep.h"

/* x = scale times a vector. */
void transfer_to_multipoint(Sweeper *sweeper, VectorSet *set, VectorName name, double scale, const Multipoint *m);
/* vector = kept * vector + scale * y, for a vector in full precision. Adds x . y to each batch's first sum. */
void transfer_from_multipoint(Sweeper *sweeper, const Multipoint *m, double scale, double kept, VectorSet *set,
                              double *vector);

#endif
