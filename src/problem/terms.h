/* One right-hand side, copied from a model onto the cells that a rank solves for. */
#ifndef MRCM_PROBLEM_TERMS_H
#define MRCM_PROBLEM_TERMS_H

#include "problem/rock.h"

typedef struct {
    double *source;      /* volume rates over rock->own, or NULL */
    double *boundary[6]; /* over the rank's faces on each side: pressures where the rock says fixed,
                            otherwise rates into the box; NULL on a closed side */
    double *target;      /* each well's rate or pressure */
} Drive;

/* Collective. */
int drive_gather(Arena *arena, const Model *model, const Rock *rock, Drive *drive);

#endif
