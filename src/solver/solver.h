/* The solver that users hold: options, a set-up, and the right-hand sides of the last solve. */
#ifndef MRCM_SOLVER_SOLVER_H
#define MRCM_SOLVER_SOLVER_H

#include "solver/case/case.h"
#include "solver/setup/setup.h"
#include "solver/trend.h"

/* Time and work since the last solve ended. */
typedef struct {
    double setup, solve, mmbf, interface;
    Traffic traffic;
    double factored_leaves;
} Effort;

/* A list that grows. */
typedef struct {
    int count;
    Case *item;
} Cases;

/* The public solver. */
struct mrcm_solver {
    Model *model;
    Options options;
    Setup setup;
    bool outdated;         /* the rock or the roles have changed since it was factored */
    bool terms_outdated;   /* only the state has */
    double *guess;         /* over the model's block */
    State state;           /* which owns its arrays */
    double time, step_end; /* of the state's pressure, and of the step in hand */
    bool had_own_flow;     /* in the last step */
    Trend trend;
    Cases queued, solved;
    int selected;
    Effort effort;
};
typedef struct mrcm_solver Solver;

/* Collective: the selected right-hand side, or a refusal if nothing is solved. */
int solver_selected(const Solver *solver, const Case **rhs);
/* Collective: solves the queue, or else the model as it is. The cases then have results, but no reports. */
int solver_run(Solver *solver);
void solver_forget_results(Solver *solver);
/* Collective: copies a guess for the next right-hand side. */
int solver_take_guess(Solver *solver, const double *pressure);
/* Collective: the selected result's pressure over the model's block, from memory_take. */
int solver_copy_pressure(const Solver *solver, double **pressure);

#endif
