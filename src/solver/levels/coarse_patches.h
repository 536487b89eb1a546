/* Joins the unknowns on each face between blocks into coarse patches, by the rule of joining.h. An unknown's weight is
 * the two blocks' S_aa in series, and a block ties two unknowns by max(-S_ab, 0). */
#ifndef MRCM_SOLVER_LEVELS_COARSE_PATCHES_H
#define MRCM_SOLVER_LEVELS_COARSE_PATCHES_H

#include "solver/levels/level.h"

/* Vectors of the level. */
typedef struct {
    int *port;     /* each unknown's coarse patch, among those of its face */
    double *robin; /* r = weight / gamma */
} CoarsePatches;

/* Collective, right after level_connect. Also sets the counts of the faces' patches and of the blocks' ports. */
int coarse_patches_grow(Arena *arena, const Level *level, double tau, double gamma, CoarsePatches *patches);

#endif
