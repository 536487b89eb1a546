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

/* The largest footprint of a rank, with and without its factors, and the sums of those over the ranks. */
int plan_memory(Arena *arena, const Plan *plan, Partition *partition, double largest[2], double total[2]);
int plan_predict(Arena *arena, const Plan *plan, Report *report);

#endif
