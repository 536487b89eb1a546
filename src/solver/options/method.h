/* The leaves and the patches: as the options give them, or else from the model's size and texture. */
#ifndef MRCM_SOLVER_OPTIONS_METHOD_H
#define MRCM_SOLVER_OPTIONS_METHOD_H

#include "decomposition/patches.h"
#include "decomposition/texture.h"
#include "solver/options/options.h"

/* The choices that a set-up is made with. They depend on the model and the options, never on the ranks. */
typedef struct {
    Tiling tiling;
    PatchRule rule;
    double damping; /* of the smoother */
} Method;

int method_choose(Context *context, const Options *options, const int grid[3], Texture texture, Method *method);
/* Whether a set-up with one is good enough to be updated for a model that would choose the other. */
bool method_is_near(const Method *a, const Method *b);

#endif
