/* What the terms depend on beside the model: the time step, and which leaks lie at their floors. */
#ifndef MRCM_PROBLEM_STATE_H
#define MRCM_PROBLEM_STATE_H

#include "model/model.h"

/* A pressure over the model's block, as the sum of two arrays. A strong leak holds its cell within a rounding of its
 * own pressure, and only the rest tells which way it flows. */
typedef struct {
    double *rounded, *rest;
} Gauge;

/* Its arrays lie over the model's block, and are NULL on all ranks alike. All zero is steady flow. */
typedef struct {
    double step;      /* of time; 0 for steady flow */
    double *before;   /* the pressure at the step's start */
    Gauge gauge;      /* decides about the floors; without it, no leak lies at its floor */
    int64_t revision; /* grows when other leaks lie at their floors */
} State;

/* How far a leak's cell lies above a pressure. */
static inline double gauge_above(const Model *model, Gauge gauge, const Leak *leak, double pressure) {
    const int64_t cell = box_index(model->block, leak->cell);
    return gauge.rounded[cell] - pressure + gauge.rest[cell];
}

/* Its rate is then constant. */
static inline bool leak_is_at_floor(const Model *model, const Leak *leak, Gauge gauge) {
    return gauge.rounded && gauge_above(model, gauge, leak, leak->floor) < 0;
}

static inline void gauge_release(Gauge *gauge) {
    memory_release(gauge->rounded);
    memory_release(gauge->rest);
    *gauge = (Gauge){0};
}

#endif
