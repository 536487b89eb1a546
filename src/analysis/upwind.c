#include "analysis/upwind.h"

#include <limits.h>
#include <string.h>

/* The position of an entry of the order, and its place in a field. */
static int64_t locate(const Upwind *upwind, int64_t entry, int at[3]) {
    box_position(upwind->graph->own, upwind->order.cell[entry], at);
    return box_index(upwind->graph->box, at);
}

/* ---- The core ---- */

/* `number` is a field: 1 more than a cell's number in the core, and 0 outside it. */
static int list_arcs(const Upwind *upwind, const double *number, Arc **arcs, size_t *count) {
    const FlowGraph *graph = upwind->graph;
    const Round core = upwind->order.round[upwind->order.core];
    for (int64_t entry = core.first; entry < core.end; entry++) {
        int at[3];
        const int64_t place = locate(upwind, entry, at), degree = flow_graph_degree(graph, upwind->order.cell[entry]);
        RESERVE(graph->context, *arcs, *count + degree);
        for (int64_t e = 0; e < degree; e++) {
            const Edge edge = flow_graph_edge(graph, at, e);
            if (edge.inflow > 0 && number[edge.place] > 0)
                (*arcs)[(*count)++] = (Arc){(int)number[edge.place] - 1, (int)number[place] - 1, edge.inflow};
        }
    }
    return MRCM_OK;
}

static int gather_arcs(Arena *scratch, const Upwind *upwind, Arc **arcs, size_t *count) {
    const Round core = upwind->order.round[upwind->order.core];
    double *number = arena_take(scratch, upwind->graph->size, sizeof *number);
    Arc *own = NULL;
    size_t own_count = 0;
    int at[3];
    TRY(agree_on(scratch->context, number ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int64_t entry = core.first; entry < core.end; entry++)
        number[locate(upwind, entry, at)] = (double)(1 + upwind->first_own + entry - core.first);
    flow_graph_exchange(upwind->graph, number);
    list_arcs(upwind, number, &own, &own_count);
    const int status = comm_gather(scratch, own, own_count, sizeof *own, arcs, count);
    memory_release(own);
    return status;
}

static int build_core(Arena *arena, const Arc *arcs, size_t count, Upwind *upwind) {
    TAKE(arena, upwind->b, 2 * (size_t)upwind->core_cells);
    TAKE(arena, upwind->x, upwind->core_cells);
    upwind->divisor = upwind->b + upwind->core_cells;
    return circuits_create(arena, upwind->core_cells, arcs, count, &upwind->core);
}

static int create_core(Arena *arena, Upwind *upwind) {
    Context *context = arena->context;
    const Round core = upwind->order.round[upwind->order.core];
    const double cells = comm_sum_one(context, (double)(core.end - core.first));
    Arena scratch = {.context = context};
    Arc *arcs = NULL;
    size_t count = 0;
    if (2 * cells > INT_MAX)
        return FAIL(context, MRCM_ERROR_MEMORY, "the flow circles among %.0f cells, too many to trace", cells);
    upwind->core_cells = (int)cells;
    upwind->first_own = (int)comm_sum_before(context, core.end - core.first);
    int status = gather_arcs(&scratch, upwind, &arcs, &count);
    if (status == MRCM_OK)
        status = agree_on(context, build_core(arena, arcs, count, upwind));
    arena_release(&scratch);
    return status;
}

int upwind_create(Arena *arena, const FlowGraph *graph, Upwind *upwind) {
    *upwind = (Upwind){.graph = graph};
    TRY(flow_order_find(arena, graph, &upwind->order));
    return upwind->order.core == NO_CORE ? MRCM_OK : create_core(arena, upwind);
}

/* With x zero in the core, a cell's inflow is just what reaches it from outside. */
static void solve_core(const Upwind *upwind, Round core, Direction direction, const double *divisor, double *x) {
    const int64_t shift = upwind->first_own - core.first;
    int at[3];
    memset(upwind->b, 0, 2 * sizeof *upwind->b * upwind->core_cells);
    for (int64_t entry = core.first; entry < core.end; entry++) {
        const int64_t place = locate(upwind, entry, at);
        upwind->b[entry + shift] = x[place];
        upwind->divisor[entry + shift] = divisor ? divisor[place] : 0;
        x[place] = 0;
    }
    flow_graph_exchange(upwind->graph, x);
    for (int64_t entry = core.first; entry < core.end; entry++) {
        locate(upwind, entry, at);
        upwind->b[entry + shift] += flow_graph_inflow(upwind->graph, direction, at, x);
    }
    comm_sum(upwind->graph->context, upwind->b, 2 * upwind->core_cells);
    circuits_solve(&upwind->core, direction, divisor ? upwind->divisor : NULL, upwind->b, upwind->x);
    for (int64_t entry = core.first; entry < core.end; entry++)
        x[locate(upwind, entry, at)] = upwind->x[entry + shift];
}

/* ---- The other rounds ---- */

static void solve_in_order(const Upwind *upwind, Round round, Direction direction, const double *divisor, double *x) {
    for (int64_t step = 0; step < round.end - round.first && !context_is_interrupted(upwind->graph->context); step++) {
        int at[3];
        const int64_t place = locate(upwind, direction == FORWARD ? round.first + step : round.end - 1 - step, at);
        const double sum = x[place] + flow_graph_inflow(upwind->graph, direction, at, x);
        x[place] = !divisor ? sum > 0 : divisor[place] > 0 ? sum / divisor[place] : 0;
    }
}

void upwind_solve(const Upwind *upwind, Direction direction, const double *divisor, double *x) {
    const FlowOrder *order = &upwind->order;
    for (int step = 0; step < order->rounds; step++) {
        const int r = direction == FORWARD ? step : order->rounds - 1 - step;
        (r == order->core ? solve_core : solve_in_order)(upwind, order->round[r], direction, divisor, x);
        flow_graph_exchange(upwind->graph, x);
    }
}
