/* A leaf's multiscale basis functions (MMBFs) A^-1 W, and from G = W' A^-1 W its response
 *     S = (I - D G) (J G + Z)^-1. */
#ifndef MRCM_SOLVER_LEAF_MMBF_H
#define MRCM_SOLVER_LEAF_MMBF_H

#include "solver/leaf/workspace.h"

/* Computes S from the leaf's ports and its fresh factor `values`, and stores the leaf's algebra. */
int leaf_condense(Arena *arena, const Layout *layout, const Kernels *kernels, const Ports *ports,
                  const Factors *factors, const double *values, Workspace *work, Leaf *leaf);

#endif
