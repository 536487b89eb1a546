/* Faces between one pair of pillars. In the coordinates s, from 0 on the first pillar to 1 on the second, and depth,
 * a face is a strip between two straight edges. The point (s, depth) lies on the level line between the pillars. */
#ifndef MRCM_IO_ECLIPSE_GRID_STRIPS_H
#define MRCM_IO_ECLIPSE_GRID_STRIPS_H

#include <stdbool.h>

/* Depths on each pillar, which grow downwards. */
typedef struct {
    double top[2], bottom[2];
} Strip;

/* Whether all of `upper` lies above all of `lower`; they may touch. */
static inline bool strip_is_above(const Strip *upper, const Strip *lower) {
    return upper->bottom[0] <= lower->top[0] && upper->bottom[1] <= lower->top[1];
}

/* The area times the normal, of either sign, of the part that two strips share. `down` turns their depths into the
 * pillars' z. */
void strips_overlap(const Strip *first, const Strip *second, const double *const pillars[2], double down,
                    double vector[3]);

#endif
