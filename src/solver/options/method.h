/* The leaves and the patches: as the options give them, or else from the model's size and texture. */
#ifndef MRCM_SOLVER_OPTIONS_METHOD_H
#define MRCM_SOLVER_OPTIONS_METHOD_H

#include "base/tuning.h"
#include "decomposition/patches.h"
#include "decomposition/texture.h"
#include "solver/options/options.h"

/* The choices that a set-up is made with. They depend on the model and the options, never on the ranks. */
typedef struct {
    Tiling tiling;
    PatchRule rule;
    double damping;                 /* of the smoother */
    int levels;                     /* 1 if all merges are exact */
    Tiling blocks[MOST_LEVELS - 1]; /* of the leaves, of those blocks, and so on: one fewer than the levels */
} Method;

int method_choose(Context *context, const Options *options, const int grid[3], Texture texture, Method *method);
/* About how the finest blocks cut the cells. */
Tiling method_cells_in_blocks(const Method *method);
/* Whether a set-up with one is good enough to be updated for a model that would choose the other. */
bool method_is_near(const Method *a, const Method *b);

#endif
