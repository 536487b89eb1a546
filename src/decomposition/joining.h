/* Adaptive patches. Members, the faces of a sheet or the links of a bundle, start as a patch each. Neighbours a and b
 * join, best first, while
 *     T_a T_b / (T_a + T_b) (1/c_left + 1/c_right) + max(q_a, q_b) <= tau,
 * where T is a patch's summed transmissibility and c ties the two on either side. The left-hand side becomes the
 * joined patch's quality q, which bounds its Poincare constant. */
#ifndef MRCM_DECOMPOSITION_JOINING_H
#define MRCM_DECOMPOSITION_JOINING_H

#include "base/memory.h"

/* Two neighbouring patches, and the transmissibility c between them on either side. */
typedef struct {
    int low, high;
    double conductance[2];
} Tie;

/* The members and their ties, and one thread's scratch for joining them. */
typedef struct {
    int members, ties;
    double *weight; /* T of each member; 0 if it is closed */
    Tie *tie;       /* between open members, with low < high */
    int *patch;     /* the result: each member's patch, in order of first appearance, or -1 */
    /* scratch */
    double *quality, *joined, *ceiling;
    int *order, *next, *head;
} Joining;

int joining_create(Arena *arena, size_t most_members, size_t most_ties, Joining *joining);
/* Makes each open member a patch of its own. */
void joining_start(Joining *joining);
/* Joins all that tau allows, and spoils the weights and the ties. Returns the count of patches. */
int joining_run(Joining *joining, double tau);

/* T_a T_b / (T_a + T_b) (1/c_left + 1/c_right), which is infinite across a closed tie. */
static inline double cost_of_joining(double weight_a, double weight_b, const double conductance[2]) {
    const double series = weight_a * (weight_b / (weight_a + weight_b));
    return series / conductance[0] + series / conductance[1];
}

#endif
