/* The files of a solve, as parts of an output. All but the last are collective. */
#ifndef MRCM_IO_RESULTS_RESULTS_H
#define MRCM_IO_RESULTS_RESULTS_H

#include "io/file/document.h"
#include "solver/solver.h"

/* The selected result's arrays and tables, and the `extras` of mrcm_solver_write. */
int results_write(const Solver *solver, int extras, Output *output);
/* Its pressure alone, and a VTK file too unless that name is NULL. */
int results_write_snapshot(const Solver *solver, const char *pressure_name, const char *vtk_name, Output *output);
/* Writes the report, with the time since `start`, and ends the output. Returns the outcome. */
int results_finish(Report *report, double start, Output *output, int status);
/* A row of name, rate and pressure for each well, behind `prefix`. */
void results_add_well_rows(const Case *rhs, const char *prefix, Text *csv);

#endif
