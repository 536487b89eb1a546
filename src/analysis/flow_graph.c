#include "analysis/flow_graph.h"

#include <stdlib.h>
#include <string.h>

static inline bool is_at_side(Box box, const int at[3], int side) {
    return at[side / 2] == (side % 2 ? box.hi[side / 2] - 1 : box.lo[side / 2]);
}

static inline int64_t step_to(Box box, int side) {
    return (side % 2 ? 1 : -1) * box_stride(box, side / 2);
}

static inline double inflow_from(const FlowGraph *graph, const int at[3], int side) {
    if (is_at_side(graph->box, at, side))
        return 0;
    const Box faces = box_faces(graph->own, side / 2);
    const double *flux = graph->flux[side / 2] + box_index(faces, at);
    return side % 2 ? -flux[box_stride(faces, side / 2)] : flux[0];
}

int64_t flow_graph_degree(const FlowGraph *graph, int cell) {
    return 6 + (graph->first_link ? graph->first_link[cell + 1] - graph->first_link[cell] : 0);
}

Edge flow_graph_edge(const FlowGraph *graph, const int at[3], int64_t number) {
    const int64_t cell = box_index(graph->own, at);
    if (number >= 6)
        return graph->link[graph->first_link[cell] + number - 6];
    const int side = (int)number;
    return (Edge){inflow_from(graph, at, side), box_index(graph->box, at) + step_to(graph->box, side),
                  is_at_side(graph->own, at, side) ? ELSEWHERE : (int)(cell + step_to(graph->own, side))};
}

double flow_graph_inflow(const FlowGraph *graph, Direction direction, const int at[3], const double *x) {
    const double *here = x + box_index(graph->box, at), sign = direction == FORWARD ? 1 : -1;
    double sum = 0;
#pragma GCC unroll 6
    for (int side = 0; side < 6; side++) {
        const double inflow = sign * inflow_from(graph, at, side);
        if (inflow > 0)
            sum += inflow * here[step_to(graph->box, side)];
    }
    if (!graph->first_link)
        return sum;
    const int64_t *first = graph->first_link + box_index(graph->own, at);
    for (const Edge *edge = graph->link + first[0]; edge < graph->link + first[1]; edge++)
        if (sign * edge->inflow > 0)
            sum += sign * edge->inflow * x[edge->place];
    return sum;
}

/* ---- Links ---- */

/* By the other rank, then by the cell on the lower rank and that on the higher: an order that both ranks share. */
static int by_rank_and_cells(const void *first, const void *second) {
    const LinkEnd *a = first, *b = second;
    if (a->far_rank != b->far_rank)
        return a->far_rank - b->far_rank;
    const int near = memcmp(a->near, b->near, sizeof a->near), far = memcmp(a->far, b->far, sizeof a->far);
    return a->rank < a->far_rank ? near ? near : far : far ? far : near;
}

/* Moves the ends of links to other ranks to the front, sorted, and returns their count. */
static int64_t sort_crossings(LinkEnd *ends, size_t count) {
    size_t crossings = 0;
    for (size_t e = 0; e < count; e++)
        if (ends[e].far_rank != ends[e].rank) {
            const LinkEnd crossing = ends[e];
            ends[e] = ends[crossings];
            ends[crossings++] = crossing;
        }
    qsort(ends, crossings, sizeof *ends, by_rank_and_cells);
    return (int64_t)crossings;
}

static int plan_messages(Arena *arena, const LinkEnd *ends, FlowGraph *graph) {
    const size_t most = 2 * (size_t)MIN(graph->crossings, graph->context->ranks);
    TAKE(arena, graph->crossing_place, graph->crossings);
    TAKE(arena, graph->sent, graph->crossings);
    TAKE(arena, graph->received, graph->crossings);
    TAKE(arena, graph->message, most);
    for (int64_t first = 0, end = 0; first < graph->crossings; first = end) {
        const int peer = ends[first].far_rank;
        for (; end < graph->crossings && ends[end].far_rank == peer; end++)
            graph->crossing_place[end] = box_index(graph->box, ends[end].near);
        const size_t bytes = (end - first) * sizeof(double);
        graph->message[graph->messages++] = (Message){.peer = peer, .data = graph->received + first, .bytes = bytes};
        graph->message[graph->messages++] =
            (Message){.peer = peer, .outgoing = true, .data = graph->sent + first, .bytes = bytes};
    }
    graph->requests = arena_take(arena, most, sizeof(MPI_Request));
    return graph->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

/* A counting sort by cell. */
static int list_by_cell(Arena *arena, const LinkEnd *ends, int64_t count, FlowGraph *graph) {
    const int64_t cells = box_size(graph->own);
    TAKE(arena, graph->first_link, cells + 1);
    TAKE(arena, graph->link, count);
    for (int64_t e = 0; e < count; e++)
        graph->first_link[box_index(graph->own, ends[e].near)]++;
    for (int64_t c = 0; c < cells; c++)
        graph->first_link[c + 1] += graph->first_link[c];
    for (int64_t e = 0; e < count; e++)
        graph->link[--graph->first_link[box_index(graph->own, ends[e].near)]] =
            e < graph->crossings
                ? (Edge){ends[e].inflow, box_size(graph->box) + e, ELSEWHERE}
                : (Edge){ends[e].inflow, box_index(graph->box, ends[e].far), (int)box_index(graph->own, ends[e].far)};
    return MRCM_OK;
}

static int add_links(Arena *arena, LinkEnd *ends, size_t count, FlowGraph *graph) {
    if (count == 0)
        return MRCM_OK;
    graph->crossings = sort_crossings(ends, count);
    graph->size += graph->crossings;
    TRY(plan_messages(arena, ends, graph));
    return list_by_cell(arena, ends, (int64_t)count, graph);
}

int flow_graph_create(Arena *arena, Box grid, Box own, double *const flux[3], const LinkFlow *links, int64_t count,
                      FlowGraph *graph) {
    const Box box = box_grow(own, grid);
    Arena scratch = {.context = arena->context};
    LinkEnd *ends = NULL;
    size_t own_ends = 0;
    *graph = (FlowGraph){arena->context, own, box, box_size(box), .flux = {flux[0], flux[1], flux[2]}};
    TRY(borders_find(arena, own, 1, &graph->borders));
    int status = link_ends_find(&scratch, own, links, count, &ends, &own_ends);
    if (status == MRCM_OK)
        status = agree_on(arena->context, add_links(arena, ends, own_ends, graph));
    arena_release(&scratch);
    return status;
}

/* ---- Copies of other ranks' cells ---- */

static void exchange_borders(const FlowGraph *graph, double *x) {
    const Borders *borders = &graph->borders;
    for (const Border *border = borders->border; border < borders->border + borders->count; border++)
        box_copy(border->cells, sizeof *x, x, graph->box, border->mine, border->cells);
    borders_swap(graph->context, borders);
    for (const Border *border = borders->border; border < borders->border + borders->count; border++)
        box_copy(border->cells, sizeof *x, border->theirs, border->cells, x + step_to(graph->box, border->side),
                 graph->box);
}

void flow_graph_exchange(const FlowGraph *graph, double *x) {
    exchange_borders(graph, x);
    for (int64_t c = 0; c < graph->crossings; c++)
        graph->sent[c] = x[graph->crossing_place[c]];
    comm_start(graph->context, graph->messages, graph->message, graph->requests);
    comm_wait(graph->context, graph->messages, graph->requests);
    for (int64_t c = 0; c < graph->crossings; c++)
        x[box_size(graph->box) + c] = graph->received[c];
}
