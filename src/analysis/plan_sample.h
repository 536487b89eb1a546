/* What a plan learns from the model: the leaf's factor, and the patches and iterations of a few windows. */
#ifndef MRCM_ANALYSIS_PLAN_SAMPLE_H
#define MRCM_ANALYSIS_PLAN_SAMPLE_H

#include "analysis/plan.h"

/* The cells of a window that holds a few of the plan's leaves along each axis. */
void plan_window_size(const Plan *plan, int size[3]);
/* Analyses the plan's leaf. */
int plan_shape(Context *context, Plan *plan);
/* Solves a small model cut from the real one with the plan's leaves, to count patches and iterations. */
int plan_add_sample(Plan *plan, Model *window);

#endif
