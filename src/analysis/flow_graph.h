/* The flow as a directed graph on a rank's cells, whose edges are the grid's faces and the links. A field on it holds
 * the rank's cells and one more layer, over `box`, and then a copy of the far cell of each link to another rank. */
#ifndef MRCM_ANALYSIS_FLOW_GRAPH_H
#define MRCM_ANALYSIS_FLOW_GRAPH_H

#include "analysis/link_ends.h"
#include "base/borders.h"

/* With the flow, or against it. */
typedef enum { FORWARD, BACKWARD } Direction;

enum { ELSEWHERE = -1 };

/* An edge as one of its cells sees it. */
typedef struct {
    double inflow;
    int64_t place; /* of the other cell, in a field */
    int own;       /* its index among the rank's cells, or ELSEWHERE */
} Edge;

typedef struct {
    Context *context;
    Box own, box;
    int64_t size; /* of a field */
    const double *flux[3];
    Borders borders;
    int64_t *first_link; /* an own cell's edges in `link` start there; NULL if the rank has none */
    Edge *link;
    int64_t crossings, *crossing_place; /* the own cell of each link to another rank, in the order of the copies */
    double *sent, *received;
    int messages;
    Message *message;
    MPI_Request *requests;
} FlowGraph;

/* Collective. The fluxes lie over the faces of `own`, and must outlive the graph. Any rank may give any link. */
int flow_graph_create(Arena *arena, Box grid, Box own, double *const flux[3], const LinkFlow *links, int64_t count,
                      FlowGraph *graph);
/* Collective among neighbours: brings a field's copies of other ranks' cells up to date. */
void flow_graph_exchange(const FlowGraph *graph, double *x);
/* The sum of inflow * x over the neighbours that lie upstream of an own cell, as seen from `direction`. */
double flow_graph_inflow(const FlowGraph *graph, Direction direction, const int at[3], const double *x);

/* An own cell's edges are its six faces, and then its links. */
int64_t flow_graph_degree(const FlowGraph *graph, int cell);
/* A face of the grid's boundary has no inflow. */
Edge flow_graph_edge(const FlowGraph *graph, const int at[3], int64_t number);

#endif
