/* The steps that several commands take. */
#ifndef MRCM_CLI_STEPS_H
#define MRCM_CLI_STEPS_H

#include "cli/run.h"

int open_planner(Run *run);
int load_model(Run *run);
/* Checks the output options, pins the threads, and starts the timeline and the progress line. */
int prepare_job(Run *run);
int extras_of(const Run *run);

/* Prepares the job, loads the model, and makes a solver with the options. */
int open_solver(Run *run);
int solve_model(Run *run);
/* Passes any status but MRCM_NOT_CONVERGED, which waits until the results are written and shown. */
int go_on(Run *run, int status);
/* Writes the timeline, and prints the report: as JSON, or through `summarize` and with its notes. */
int present(Run *run, mrcm_report *report, void (*summarize)(const mrcm_report *report));

#endif
