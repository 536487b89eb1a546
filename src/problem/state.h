/* What the terms depend on beside the model: the time step, and which leaks lie at their floors. */
#ifndef MRCM_PROBLEM_STATE_H
#define MRCM_PROBLEM_STATE_H

#include "model/model.h"

/* Its arrays lie over the model's block, and are NULL on all ranks alike. All zero is steady flow. */
typedef struct {
    double step;      /* of time; 0 for steady flow */
    double *before;   /* the pressure at the step's start */
    double *level;    /* the pressure that decides about the floors; NULL puts no leak at its floor */
    int64_t revision; /* grows when other leaks lie at their floors */
} State;

/* Whether a leak's cell lies below its floor under that pressure. Its rate is then constant. */
static inline bool leak_is_at_floor(const Model *model, const Leak *leak, const double *pressure) {
    return pressure && pressure[box_index(model->block, leak->cell)] < leak->floor;
}

#endif
