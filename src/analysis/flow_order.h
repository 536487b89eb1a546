/* An order of a rank's cells in which each comes after those upstream of it. Ranks work through it in rounds, and
 * exchange their borders after each. Cells that no such order can place, since they lie on circles of the flow or
 * between them, make a round of their own: the core. */
#ifndef MRCM_ANALYSIS_FLOW_ORDER_H
#define MRCM_ANALYSIS_FLOW_ORDER_H

#include "analysis/flow_graph.h"

/* A range of `cell`. */
typedef struct {
    int64_t first, end;
} Round;

enum { NO_CORE = -1 };

typedef struct {
    int *cell;
    int rounds, core; /* the same on all ranks; `core` is one of the rounds, or NO_CORE */
    Round *round;
} FlowOrder;

/* Collective. */
int flow_order_find(Arena *arena, const FlowGraph *graph, FlowOrder *order);

#endif
