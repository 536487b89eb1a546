/* A model of a job's memory, messages and time. It runs on one rank, whatever the job's size. */
#ifndef MRCM_ANALYSIS_PLAN_H
#define MRCM_ANALYSIS_PLAN_H

#include "analysis/rates.h"
#include "solver/setup/footprint.h"

typedef struct {
    Profile profile;
    Method method;
    double iterations;
    double rates[RATES], latency, bandwidth;
    int samples; /* windows that have been added */
} Plan;

/* The cells of a window that holds a few of the plan's leaves along each axis. */
void plan_window_size(const Plan *plan, int size[3]);
/* Analyses the plan's leaf. */
int plan_shape(Context *context, Plan *plan);
/* Solves a small model cut from the real one with the plan's leaves, to count patches and iterations. */
int plan_add_sample(Plan *plan, Model *window);
/* The largest footprint of a rank, with and without its factors, and the sums of those over the ranks. */
int plan_memory(Arena *arena, const Plan *plan, Partition *partition, double largest[2], double total[2]);
int plan_predict(Arena *arena, const Plan *plan, Report *report);

#endif
