/* The half transmissibilities of the cells that a rank solves for. Geometry and units end here. */
#ifndef MRCM_PROBLEM_ROCK_H
#define MRCM_PROBLEM_ROCK_H

#include "model/model.h"

#include <float.h>

/* A cell's half towards a side is k * scale * shape, where a missing shape counts as 1. */
typedef struct {
    Arena arena;
    Box grid, own, box; /* arrays lie over `box`: `own` and one more layer */
    const double *k[3], *shape[6];
    const double *coupling[3]; /* of a full tensor, whose k is then its two-point part; or NULL. See tensor_split */
    double scale[3], cell[3];
    bool *is_passed; /* over `own`: inactive cells that only a pinch-out runs through; or NULL on all ranks */
} Rock;

/* Collective. The arrays may be the model's own, so gather again after any change to it. */
int rock_gather(const Model *model, Box own, Rock *rock);

/* Collective: an array of the model's block, on a box of the grid. On one rank it is the array itself. */
int rock_bring(Arena *arena, const Model *model, const double *values, Box box, const double **brought);

static inline bool rock_is_passed(const Rock *rock, int64_t own_cell) {
    return rock->is_passed && rock->is_passed[own_cell];
}

static inline double rock_half(const Rock *rock, int side, int64_t cell) {
    const double half = rock->k[side_axis(side)][cell] * rock->scale[side_axis(side)];
    return rock->shape[side] ? half * rock->shape[side][cell] : half;
}

static inline double in_series(double a, double b) {
    return a * (b / (a + b + DBL_MIN));
}

/* The transmissibility between `cell` and the next along `axis`, which lies `stride` further on. */
static inline double rock_face(const Rock *rock, int axis, int64_t cell, int64_t stride) {
    return in_series(rock_half(rock, 2 * axis + 1, cell), rock_half(rock, 2 * axis, cell + stride));
}

/* The same for `count` cells along x. */
void rock_faces(const Rock *rock, int axis, int64_t cell, int count, double *t);

/* The sum of the cell's halves: zero only if it is inactive. */
static inline double rock_strength(const Rock *rock, int64_t cell) {
    double sum = 0;
    for (int side = 0; side < 6; side++)
        sum += rock_half(rock, side, cell);
    return sum;
}

#endif
