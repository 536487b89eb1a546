/* A guess for a time step, by Newton's polynomial through the last pressures. Its degree is the one that would have
 * foretold the last step best, so it falls to 0 after a sudden change. */
#ifndef MRCM_SOLVER_TREND_H
#define MRCM_SOLVER_TREND_H

#include "base/memory.h"

enum { MOST_DEGREE = 4 };

/* Start from {0}. */
typedef struct {
    int steps, degree;               /* that it knows of, up to MOST_DEGREE + 1; to be used */
    double age[MOST_DEGREE + 1];     /* of the earlier pressures, from the newest on */
    double *difference[MOST_DEGREE]; /* divided differences at the last time, over the model's block */
} Trend;

/* Collective: takes in a step of length `step` from one pressure to another. */
int trend_add(Context *context, int64_t cells, double step, const double *before, const double *after, Trend *trend);
/* Local: adds to the last pressure what the next step should. */
void trend_extend(const Trend *trend, int threads, int64_t cells, double step, double *pressure);
void trend_release(Trend *trend);

#endif
