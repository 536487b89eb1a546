/* The solver that users hold: options, a set-up, and the right-hand sides of the last solve. */
#ifndef MRCM_SOLVER_SOLVER_H
#define MRCM_SOLVER_SOLVER_H

#include "solver/case/case.h"

/* Since the last solve ended. */
typedef struct {
    double setup, solve, mmbf, interface;
    Traffic traffic;
    double factored_leaves;
} Effort;

typedef struct {
    int count;
    Case *item;
} Cases;

struct mrcm_solver {
    Model *model;
    Options options;
    Hierarchy hierarchy; /* its context is NULL until it is open */
    bool outdated;       /* the rock or the roles have changed since it was factored */
    double *guess;       /* over the model's block */
    Cases queued, solved;
    int selected;
    Effort effort;
};
typedef struct mrcm_solver Solver;

/* Collective: the selected right-hand side, or a refusal if nothing is solved. */
int solver_selected(const Solver *solver, const Case **rhs);

/* Collective: writes a solved case's report. */
int summarize(const Solver *solver, Case *rhs);
/* Whether the case meets both stopping rules, or the first and as much of the second as round-off allows. */
bool case_has_converged(const Case *rhs, double tolerance);
/* Collective: solves the model in converged mode too, and reports the selected result's true errors. */
int compare_with_converged(Solver *solver);

#endif
