/* Upwind transport on made-up flows that circle. It runs alone, and on any count of ranks. */
#include "unit.h"

#include "analysis/upwind.h"

static Context *context;

/* A whole flow, which every rank knows: its links, and then its faces, as one list. */
typedef struct {
    Arena arena;
    Box grid;
    int links, arcs;
    LinkFlow *arc;
} Flow;

static Flow start_flow(int nx, int ny, int nz, int links) {
    Flow flow = {{.context = context}, box_of((int[]){nx, ny, nz}), links, links, NULL};
    flow.arc = arena_take(&flow.arena, links + 3 * box_size(flow.grid), sizeof *flow.arc);
    REQUIRE(flow.arc);
    return flow;
}

static void add_face(Flow *flow, const int at[3], int axis, double rate) {
    LinkFlow face = {{{at[0], at[1], at[2]}, {at[0], at[1], at[2]}}, rate};
    if (++face.cell[1][axis] < flow->grid.hi[axis])
        flow->arc[flow->arcs++] = face;
}

/* Most of it runs towards higher indices; the share `against` runs back, and some faces are closed. */
static Flow random_flow(uint64_t seed, double against, int links) {
    Flow flow = start_flow(9, 7, 5, links);
    for (int l = 0; l < links; l++) {
        const int first = random_below(&seed, 314);
        box_position(flow.grid, first, flow.arc[l].cell[0]);
        box_position(flow.grid, first + 1 + random_below(&seed, 314 - first), flow.arc[l].cell[1]);
        flow.arc[l].rate = random_unit(&seed) - against;
        if (l % 5 == 4)
            flow.arc[l] = flow.arc[l - 1];
    }
    FOR_BOX (at, flow.grid)
        for (int axis = 0; axis < 3; axis++)
            add_face(&flow, at, axis, random_unit(&seed) < 0.3 ? 0 : random_unit(&seed) - against);
    return flow;
}

static void make_graph(Flow *flow, FlowGraph *graph) {
    const Box own = box_share(flow->grid, context->ranks, context->rank);
    double *flux[3];
    for (int axis = 0; axis < 3; axis++) {
        const Box faces = box_faces(own, axis);
        flux[axis] = arena_take(&flow->arena, box_size(faces), sizeof(double));
        REQUIRE(flux[axis]);
        for (const LinkFlow *face = flow->arc + flow->links; face < flow->arc + flow->arcs; face++)
            if (face->cell[0][axis] != face->cell[1][axis] && box_holds(faces, face->cell[1]))
                flux[axis][box_index(faces, face->cell[1])] = face->rate;
    }
    const int first = part_start(flow->links, context->ranks, context->rank);
    const int count = part_start(flow->links, context->ranks, context->rank + 1) - first;
    OK(flow_graph_create(&flow->arena, flow->grid, own, flux, flow->arc + first, count, graph));
}

static double *zeros(Flow *flow, int64_t count) {
    double *values = arena_take(&flow->arena, count, sizeof *values);
    REQUIRE(values);
    return values;
}

/* All three arrays lie over the whole grid. */
static double *solve(Flow *flow, const Upwind *upwind, Direction direction, const double *divisor, const double *b) {
    const FlowGraph *graph = upwind->graph;
    double *x = zeros(flow, graph->size), *own = zeros(flow, graph->size), *all = zeros(flow, box_size(flow->grid));
    box_copy(graph->own, sizeof *x, b, flow->grid, x, graph->box);
    if (divisor)
        box_copy(graph->own, sizeof *x, divisor, flow->grid, own, graph->box);
    upwind_solve(upwind, direction, divisor ? own : NULL, x);
    OK(agree(context));
    box_copy(graph->own, sizeof *x, x, graph->box, all, flow->grid);
    comm_sum(context, all, (int)box_size(flow->grid));
    return all;
}

/* Adds rate * x of each arc's upstream cell to its downstream one. NULL stands for ones. */
static void add_inflows(const Flow *flow, Direction direction, const double *x, double *sums) {
    for (const LinkFlow *arc = flow->arc; arc < flow->arc + flow->arcs; arc++) {
        const int to = (arc->rate > 0) == (direction == FORWARD);
        sums[box_index(flow->grid, arc->cell[to])] +=
            fabs(arc->rate) * (x ? x[box_index(flow->grid, arc->cell[!to])] : 1);
    }
}

/* Each cell also leaks, so the system has one solution, and a residual shows it. */
static void check_transport(Flow *flow, const Upwind *upwind, Direction direction, double leak) {
    const int64_t cells = box_size(flow->grid);
    double *divisor = random_array(&flow->arena, cells, 1, &(uint64_t){4});
    double *b = random_array(&flow->arena, cells, 0, &(uint64_t){5}), sum = 0, leaked = 0;
    double *leaks = zeros(flow, cells);
    for (int64_t c = 0; c < cells; c++) {
        leaks[c] = divisor[c] *= leak;
        sum += b[c];
    }
    add_inflows(flow, direction == FORWARD ? BACKWARD : FORWARD, NULL, divisor);
    const double *x = solve(flow, upwind, direction, divisor, b);
    add_inflows(flow, direction, x, b);
    for (int64_t c = 0; c < cells; c++) {
        assert_near(divisor[c] * x[c], b[c], 1e-9 * b[c]);
        leaked += leaks[c] * x[c];
    }
    assert_near(leaked, sum, 1e-7 * sum);
}

static void check_reach(Flow *flow, const Upwind *upwind, Direction direction) {
    const int64_t cells = box_size(flow->grid);
    double *reached = zeros(flow, cells);
    reached[cells / 2] = 1;
    const double *x = solve(flow, upwind, direction, NULL, reached);
    for (int64_t pass = 0; pass < cells; pass++) {
        add_inflows(flow, direction, reached, reached);
        for (int64_t c = 0; c < cells; c++)
            reached[c] = reached[c] > 0;
    }
    assert_memory_equal(x, reached, cells * sizeof *x);
}

TEST(random_flows_with_few_and_many_circles) {
    for (int trial = 0; trial < 8; trial++) {
        Flow flow = random_flow(trial, (double[]){0, 0.03, 0.15, 0.5}[trial / 2], trial % 2 ? 60 : 0);
        FlowGraph graph;
        Upwind upwind;
        make_graph(&flow, &graph);
        OK(upwind_create(&flow.arena, &graph, &upwind));
        assert_true((upwind.core_cells > 0) == (trial >= 2));
        for (Direction direction = FORWARD; direction <= BACKWARD; direction++) {
            check_transport(&flow, &upwind, direction, 1e-3);
            check_reach(&flow, &upwind, direction);
        }
        arena_release(&flow.arena);
    }
}

static double stream_function(int i, int j) {
    return sin(M_PI * i / 40) * sin(M_PI * j / 30);
}

TEST(a_vortex_that_hardly_leaks) {
    Flow flow = start_flow(40, 30, 1, 0);
    FlowGraph graph;
    Upwind upwind;
    FOR_BOX (at, flow.grid) {
        const double corner = stream_function(at[0] + 1, at[1] + 1);
        add_face(&flow, at, 0, corner - stream_function(at[0] + 1, at[1]));
        add_face(&flow, at, 1, stream_function(at[0], at[1] + 1) - corner);
    }
    make_graph(&flow, &graph);
    OK(upwind_create(&flow.arena, &graph, &upwind));
    assert_true(upwind.core_cells == 1200 && upwind.core.components == 1);
    check_transport(&flow, &upwind, FORWARD, 1e-8);
    check_transport(&flow, &upwind, BACKWARD, 1e-8);
    arena_release(&flow.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_flows_with_few_and_many_circles),
        cmocka_unit_test(a_vortex_that_hardly_leaks),
    };
    return start_ranks(&context) ? end_ranks(context, cmocka_run_group_tests(tests, NULL, NULL)) : 1;
}
