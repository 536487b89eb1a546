/* From G = W' A^-1 W to a leaf's response S = (I - D G) (J G + Z)^-1, and how that is stored. */
#ifndef MRCM_SOLVER_LEAF_RESPONSE_H
#define MRCM_SOLVER_LEAF_RESPONSE_H

#include "solver/leaf/space.h"

/* G, row by row, with zeros beyond the ports. Finding S spoils it. */
typedef struct {
    double *values;
    size_t lead;
} Gram;

/* The doubles of scratch that the next two need. Each leaves S at its start, laid out as a Symmetric with its diagonal
 * in place, and returns false if round-off has made that impossible. */
size_t response_scratch(size_t ports);
bool response_adaptive(const Kernels *kernels, const Ports *ports, Gram gram, double *scratch);
bool response_polynomial(const Ports *ports, Gram gram, double *scratch);

size_t response_bytes(int ports, Precision precision);
/* Copies S to zeroed storage of that size. */
Symmetric response_store(int ports, Precision precision, const double *found, void *storage);

#endif
