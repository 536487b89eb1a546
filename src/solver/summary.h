/* The report of a solve. */
#ifndef MRCM_SOLVER_SUMMARY_H
#define MRCM_SOLVER_SUMMARY_H

#include "solver/solver.h"

/* Collective: writes a solved case's report. */
int summarize(const Solver *solver, Case *rhs);
/* A failure or MRCM_NOT_CONVERGED with its reason, unless every solved case has its answer. */
int judge_results(const Solver *solver);
/* Adds the rates or volumes of each kind, and their closure, below `path`. */
void report_budget(const Budget *budget, const char *path, Report *report);

#endif
