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

/* A pillar's x and y as functions of that depth. */
typedef struct {
    double start[2], slope[2], start_depth;
} Pillar;

/* From COORD's two points, whose z is `down` times the depth. */
Pillar pillar_through(const double points[6], double down);

static inline void pillar_at(const Pillar *pillar, double depth, double point[3]) {
    point[0] = pillar->start[0] + (depth - pillar->start_depth) * pillar->slope[0];
    point[1] = pillar->start[1] + (depth - pillar->start_depth) * pillar->slope[1];
    point[2] = depth;
}

/* The area times the normal, of either sign, of the part that two strips share. */
void strips_overlap(const Strip *first, const Strip *second, const Pillar pillars[2], double vector[3]);

#endif
