/* The matrix's side of a model, on the cells that a rank solves for: half transmissibilities, the
 * sides with a fixed pressure, and the wells' perforations. Geometry and units end here. */
#ifndef MRCM_PROBLEM_ROCK_H
#define MRCM_PROBLEM_ROCK_H

#include "model/model.h"

#include <float.h>

typedef struct {
    int cell[3], well;
    double conductance; /* Peaceman's well index over the viscosity; positive */
} Perforation;

typedef struct {
    int control;
    Box cells; /* around its perforations */
    int head;  /* its first perforation, whose leaf speaks for the well */
} Bore;

typedef struct {
    Arena arena;
    Box grid, own, box; /* arrays lie over `box`: `own` and one more layer */
    const double *k[3], *shape[6];
    double scale[3], cell[3];
    bool fixed[6];
    int wells, perforations; /* of the whole model, in the order of wells and layers */
    Bore *bore;
    Perforation *perforation;
    int64_t revision;
} Rock;

/* Collective. The arrays may be the model's own, so gather again after any change to it. */
int rock_gather(const Model *model, Box own, Rock *rock);
bool rock_is_current(const Rock *rock, const Model *model);

static inline double rock_half(const Rock *rock, int side, int64_t cell) {
    const double half = rock->k[side / 2][cell] * rock->scale[side / 2];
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
