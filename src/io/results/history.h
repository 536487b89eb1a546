/* What a series keeps of each step: a part of the report, and rows of its tables. */
#ifndef MRCM_IO_RESULTS_HISTORY_H
#define MRCM_IO_RESULTS_HISTORY_H

#include "io/file/document.h"
#include "solver/solver.h"

enum { SUMMED_FIGURES = 8 };

typedef struct {
    int steps;
    Report *report;
    Text budget, wells, collection; /* rows for budget.csv, well_series.csv and series.pvd */
    Budget volumes;                 /* the rates times the steps */
    double end;                     /* of the last step that they count */
    bool has_gaps;                  /* before that */
    double sums[SUMMED_FIGURES];    /* of the steps' efforts */
} History;

/* Collective. */
int history_create(Context *context, History *history);
void history_release(History *history);
/* Collective: adds a step's result. The names are those of its files, or NULL. */
int history_add(History *history, const Model *model, const Case *rhs, const char *pressure_name, const char *vtk_name);
/* Local: adds the steps to the last one's report, and makes its effort that of them all. */
void history_report(const History *history, Report *report);
/* Collective. */
int history_write(const History *history, Output *output);

#endif
