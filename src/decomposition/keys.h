/* The names of groups of interface unknowns. They are the same on every rank, and tell who shares the group. */
#ifndef MRCM_DECOMPOSITION_KEYS_H
#define MRCM_DECOMPOSITION_KEYS_H

#include "decomposition/tiling.h"

/* `grid` is the box of all leaves, or of a level's subdomains. */
int64_t key_of_sheet(Box grid, const int low_leaf[3], int axis);
int64_t key_of_anchors(Box grid, const int leaf[3]);
/* Of what any two share. The grid must have under 2^31 places. */
int64_t key_of_pair(Box grid, const int first[3], const int second[3]);
int64_t key_of_well(int well);

/* The well that a key stands for, or else -1 and the two that share its group. */
int key_read(Box grid, int64_t key, int pair[2][3]);

#endif
