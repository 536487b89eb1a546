/* Records that go from any rank to any other. Main thread only. */
#ifndef MRCM_BASE_ROUTE_H
#define MRCM_BASE_ROUTE_H

#include "base/memory.h"

/* Collective: sends record r, of `size` bytes, to rank[r]. *(void **)received_pointer, from the arena, gets the
 * records for this rank, by sending rank and then in the order given. Ranks that have nothing for each other exchange
 * no message. Returns any failure that was recorded before the call; after one, the arrays are not read. */
int comm_route(Arena *arena, const void *records, const int *rank, size_t count, size_t size, void *received_pointer,
               size_t *received_count);

/* The place of the box that holds a cell, or -1. The search starts at `guess`, such as the last answer. */
int boxes_find(const Box *boxes, int count, const int at[3], int guess);

#endif
