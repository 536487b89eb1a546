/* The fine-grid problem on one rank's cells: the rock, and which of its regions take part. */
#ifndef MRCM_PROBLEM_PROBLEM_H
#define MRCM_PROBLEM_PROBLEM_H

#include "problem/regions.h"

/* A dead region has neither a fixed pressure nor a source, and its faces count as closed. */
typedef enum { DEAD, ANCHORED, FLOATING } Role;

typedef struct {
    Rock rock;
    Regions regions;
    uint8_t *role; /* of each piece */
    bool *grounds; /* whether the piece holds the cell that grounds its floating region */
    bool all_live; /* no piece on this rank is dead */
} Problem;

/* The role of one of the rank's own cells. */
static inline Role problem_role(const Problem *problem, const int at[3]) {
    const int piece = regions_piece(&problem->regions, at);
    return piece < 0 ? DEAD : (Role)problem->role[piece];
}

#endif
