/* Kahn's algorithm peels cells off from the inlets, and then, if some are left, from the outlets. */
#include "analysis/flow_order.h"

#include <string.h>

/* An own cell waits for one of another rank. */
typedef struct {
    int64_t place;
    int cell;
} Wait;

typedef struct {
    const FlowGraph *graph;
    FlowOrder *order;
    Direction direction;
    Round unplaced;      /* the part of the order that is not filled yet */
    double *placed;      /* a field: 1 once the cell is in the order */
    int *waiting;        /* each own cell's upstream edges whose cells are not placed */
    int *ready, readies; /* a stack */
    int64_t waits;
    Wait *wait; /* these two come from memory_take */
    Round *round;
} Peeling;

static double inflow_of(const Peeling *peeling, Edge edge) {
    return peeling->direction == FORWARD ? edge.inflow : -edge.inflow;
}

static void release(Peeling *peeling, int cell) {
    if (--peeling->waiting[cell] == 0)
        peeling->ready[peeling->readies++] = cell;
}

static int count_waits(Peeling *peeling, const int at[3]) {
    const FlowGraph *graph = peeling->graph;
    const int cell = (int)box_index(graph->own, at);
    peeling->waiting[cell] = 1;
    for (int64_t e = 0, degree = flow_graph_degree(graph, cell); e < degree; e++) {
        const Edge edge = flow_graph_edge(graph, at, e);
        if (!(inflow_of(peeling, edge) > 0) || peeling->placed[edge.place] != 0)
            continue;
        peeling->waiting[cell]++;
        if (edge.own != ELSEWHERE)
            continue;
        RESERVE(graph->context, peeling->wait, peeling->waits + 1);
        peeling->wait[peeling->waits++] = (Wait){edge.place, cell};
    }
    release(peeling, cell);
    return MRCM_OK;
}

static int start_peeling(Peeling *peeling, Direction direction) {
    const FlowGraph *graph = peeling->graph;
    peeling->direction = direction;
    peeling->waits = 0;
    FOR_BOX (at, graph->own)
        if (peeling->placed[box_index(graph->box, at)] == 0)
            TRY(count_waits(peeling, at));
    return MRCM_OK;
}

/* The newest ready cell goes first, which keeps the order, and so every later pass, close in memory. */
static Round place_ready_cells(Peeling *peeling) {
    const FlowGraph *graph = peeling->graph;
    Round *unplaced = &peeling->unplaced;
    const Round before = *unplaced;
    while (peeling->readies > 0) {
        const int cell = peeling->ready[--peeling->readies];
        int at[3];
        peeling->order->cell[peeling->direction == FORWARD ? unplaced->first++ : --unplaced->end] = cell;
        box_position(graph->own, cell, at);
        peeling->placed[box_index(graph->box, at)] = 1;
        for (int64_t e = flow_graph_degree(graph, cell) - 1; e >= 0; e--) {
            const Edge edge = flow_graph_edge(graph, at, e);
            if (inflow_of(peeling, edge) < 0 && edge.own != ELSEWHERE && peeling->placed[edge.place] == 0)
                release(peeling, edge.own);
        }
    }
    return peeling->direction == FORWARD ? (Round){before.first, unplaced->first} : (Round){unplaced->end, before.end};
}

static void hear_from_other_ranks(Peeling *peeling) {
    int64_t kept = 0;
    flow_graph_exchange(peeling->graph, peeling->placed);
    for (int64_t w = 0; w < peeling->waits; w++)
        if (peeling->placed[peeling->wait[w].place] != 0)
            release(peeling, peeling->wait[w].cell);
        else
            peeling->wait[kept++] = peeling->wait[w];
    peeling->waits = kept;
}

/* Collective: a round that is peeled from the outlets goes right after the core. */
static int add_round(Peeling *peeling, Round round) {
    FlowOrder *order = peeling->order;
    Context *context = peeling->graph->context;
    const int place = order->core == NO_CORE ? order->rounds : MIN(order->core + 1, order->rounds);
    TRY(agree_on(context, memory_reserve(context, &peeling->round, order->rounds + 1, sizeof round)));
    memmove(peeling->round + place + 1, peeling->round + place, (order->rounds++ - place) * sizeof round);
    peeling->round[place] = round;
    return MRCM_OK;
}

static int peel(Peeling *peeling, Direction direction) {
    Context *context = peeling->graph->context;
    TRY(agree_on(context, start_peeling(peeling, direction)));
    while (comm_max_one(context, peeling->readies) > 0) {
        TRY(add_round(peeling, place_ready_cells(peeling)));
        hear_from_other_ranks(peeling);
    }
    return MRCM_OK;
}

static int add_core_and_rest(Peeling *peeling) {
    const FlowGraph *graph = peeling->graph;
    FlowOrder *order = peeling->order;
    order->core = order->rounds;
    TRY(add_round(peeling, (Round){0}));
    TRY(peel(peeling, BACKWARD));
    peeling->round[order->core] = peeling->unplaced;
    FOR_BOX (at, graph->own)
        if (peeling->placed[box_index(graph->box, at)] == 0)
            order->cell[peeling->unplaced.first++] = (int)box_index(graph->own, at);
    return MRCM_OK;
}

static int take_arrays(Arena *arena, Arena *scratch, Peeling *peeling) {
    const int64_t cells = box_size(peeling->graph->own);
    TAKE(arena, peeling->order->cell, cells);
    TAKE(scratch, peeling->placed, peeling->graph->size);
    TAKE(scratch, peeling->waiting, cells);
    TAKE(scratch, peeling->ready, cells);
    return MRCM_OK;
}

static int find_order(Arena *arena, Arena *scratch, Peeling *peeling) {
    FlowOrder *order = peeling->order;
    TRY(agree_on(arena->context, take_arrays(arena, scratch, peeling)));
    TRY(peel(peeling, FORWARD));
    if (comm_max_one(arena->context, peeling->unplaced.first < peeling->unplaced.end) > 0)
        TRY(add_core_and_rest(peeling));
    order->round = arena_take(arena, order->rounds, sizeof *order->round);
    for (int r = 0; order->round && peeling->round && r < order->rounds; r++)
        order->round[r] = peeling->round[r];
    return agree(arena->context);
}

int flow_order_find(Arena *arena, const FlowGraph *graph, FlowOrder *order) {
    Arena scratch = {.context = arena->context};
    Peeling peeling = {.graph = graph, .order = order, .unplaced = {0, box_size(graph->own)}};
    *order = (FlowOrder){.core = NO_CORE};
    const int status = find_order(arena, &scratch, &peeling);
    memory_release(peeling.wait);
    memory_release(peeling.round);
    arena_release(&scratch);
    return status;
}
