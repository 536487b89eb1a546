/* Upwind transport on a graph whose flow may circle. Its strongly connected components are taken in flow order, and
 * the cells of each are solved for together. All calls are local. */
#ifndef MRCM_ANALYSIS_CIRCUITS_H
#define MRCM_ANALYSIS_CIRCUITS_H

#include "analysis/flow_graph.h"

typedef struct {
    int from, to;
    double rate; /* positive */
} Arc;

/* Each node's upstream neighbours. Those of node v are entries first[v] to first[v + 1] - 1. */
typedef struct {
    int64_t *first;
    int *node;
    double *rate;
} Upstream;

typedef struct {
    Context *context;
    Upstream upstream[2]; /* by Direction */
    int components;
    int *member, *first_member; /* the nodes, component by component, upstream first */
    double *trial, *basis;      /* work space */
} Circuits;

int circuits_create(Arena *arena, int nodes, const Arc *arcs, size_t count, Circuits *circuits);
/* Solves divisor x = b + the sum of rate * upstream x, with x = 0 where the divisor is 0. Without a divisor, x is 1
 * at and downstream of a positive b, and 0 elsewhere. */
int circuits_solve(const Circuits *circuits, Direction direction, const double *divisor, const double *b, double *x);

#endif
