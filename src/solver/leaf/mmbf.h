/* A leaf's multiscale basis functions (MMBFs) A^-1 W, and what is kept of them. */
#ifndef MRCM_SOLVER_LEAF_MMBF_H
#define MRCM_SOLVER_LEAF_MMBF_H

#include "solver/leaf/workspace.h"

/* How a leaf's S is found and stored. */
typedef struct {
    Arena *arena;
    const Layout *layout;
    const Kernels *kernels;
    bool adaptive;
    Precision precision;
} Condenser;

/* Computes S from the leaf's ports and its fresh factor `values`, and stores the leaf's algebra. */
int leaf_condense(const Condenser *condenser, const Ports *ports, const Factors *factors, const double *values,
                  Workspace *work, Leaf *leaf);

#endif
