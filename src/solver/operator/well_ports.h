/* Between the wells' entries of a vector and their ports in an interface vector. */
#ifndef MRCM_SOLVER_OPERATOR_WELL_PORTS_H
#define MRCM_SOLVER_OPERATOR_WELL_PORTS_H

#include "solver/operator/operator.h"

/* Adds scale * rate[well] to each unknown well's h, on the one leaf that holds its head. */
void well_ports_load(const Operator *a, double scale, const double *rate, double *interface);
/* Adds what the cells' z pushes into each unknown well, c z for each of its terms, to its h. */
void well_ports_add_inflows(const Operator *a, const VectorSet *set);
/* Collective: each unknown well's P, on every rank, and zero for the others. */
void well_ports_read(const Operator *a, const double *interface, double *pressure);

#endif
