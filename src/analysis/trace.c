/* A cell is swept if flow reaches it from an inlet and leaves it for an outlet. Only faces and links between swept
 * cells count, so the rate-weighted time at the outlets is the swept pore volume exactly, whatever the
 * solver's tolerance has left in dead ends. */
#include "analysis/trace.h"

#include "analysis/terminals.h"
#include "analysis/upwind.h"
#include "base/allowance.h"
#include "solver/case/fixed_flow.h"

#include <math.h>
#include <string.h>

typedef struct {
    Trace *trace;
    const Model *model;
    Case rhs; /* a view of the solver's, less what runs from one fixed cell to another */
    Arena arena;
    FlowGraph graph; /* the fields lie on it */
    Upwind upwind;
    Terminals terminals;
    double *pores;       /* in the rate's volume unit; 0 where the cell is not swept */
    double *entering[2]; /* a swept cell's inflow, and its outflow, which enters it backwards; otherwise 0 */
    double *tracer, *best;
    double swept, total;
} Work;

/* Starts a field at the rates of one terminal, or of all if it is negative. */
static void seed(const Work *work, Direction direction, int terminal, double *x) {
    memset(x, 0, work->graph.size * sizeof *x);
    for (const Opening *opening = work->terminals.opening; opening < work->terminals.opening + work->terminals.openings;
         opening++)
        if ((terminal < 0 || opening->terminal == terminal) && (opening->rate < 0) == (direction == BACKWARD))
            x[opening->cell] += fabs(opening->rate);
}

/* A cell without permeability counts if a link or a given transmissibility has given it a pressure. */
static void turn_to_pore_volumes(const Model *model, double *pressures) {
    const double *porosity = model->property[MRCM_POROSITY];
    FOR_BOX (at, model->block) {
        const int64_t c = box_index(model->block, at);
        const bool active = model_cell_is_active(model, c) || !isnan(pressures[c]);
        pressures[c] =
            active * (porosity ? porosity[c] : 1) * geometry_net_volume(&model->geometry, at) * model->units->volume;
    }
}

static int bring_pore_volumes(Work *work) {
    const Model *model = work->model;
    double *values = NULL;
    TRY(take_agreed(model->context, box_size(model->block) * sizeof *values, &values));
    int status = mrcm_solver_get(work->trace->solver, MRCM_PRESSURE, values);
    if (status == MRCM_OK) {
        turn_to_pore_volumes(model, values);
        status = comm_move(model->context, values, model->block, model->block, work->pores, work->trace->box);
    }
    memory_release(values);
    return status;
}

static void find_swept_cells(Work *work) {
    const Trace *trace = work->trace;
    double *swept = work->tracer, *drained = work->best, volumes[2] = {0, 0};
    for (Direction direction = FORWARD; direction <= BACKWARD; direction++) {
        seed(work, direction, -1, work->entering[direction]);
        seed(work, direction, -1, direction == FORWARD ? swept : drained);
        upwind_solve(&work->upwind, direction, NULL, direction == FORWARD ? swept : drained);
    }
    for (int64_t c = 0; c < work->graph.size; c++)
        swept[c] *= drained[c];
    FOR_BOX (at, trace->own) {
        const int64_t c = box_index(trace->box, at);
        for (Direction direction = FORWARD; direction <= BACKWARD; direction++)
            work->entering[direction][c] =
                swept[c] * (work->entering[direction][c] + flow_graph_inflow(&work->graph, direction, at, swept));
        volumes[0] += work->pores[c];
        volumes[1] += work->pores[c] *= swept[c];
    }
    comm_sum(work->arena.context, volumes, 2);
    work->total = volumes[0];
    work->swept = volumes[1];
}

/* Adds rate * x at each terminal where the flow leaves, as seen from `direction`. */
static void collect(const Work *work, Direction direction, const double *x, double *sums) {
    for (const Opening *opening = work->terminals.opening; opening < work->terminals.opening + work->terminals.openings;
         opening++)
        if ((opening->rate < 0) == (direction == FORWARD))
            sums[opening->terminal] += fabs(opening->rate) * x[opening->cell];
}

static void report_pairs(const Work *work, int inlet, const double *rates) {
    Report *report = work->trace->report;
    for (int outlet = 0; outlet < work->terminals.count; outlet++) {
        if (rates[outlet] == 0)
            continue;
        const int pair = mrcm_report_length(report, "allocation");
        report_text(report, work->terminals.name[inlet], "allocation[%d].inlet", pair);
        report_text(report, work->terminals.name[outlet], "allocation[%d].outlet", pair);
        report_number(report, rates[outlet], "allocation[%d].rate", pair);
        report_number(report, rates[outlet] / work->terminals.rate[FORWARD][inlet], "allocation[%d].share", pair);
    }
}

/* The share of each cell's flow that comes from one inlet, or goes to one outlet. */
static void follow_tracer(Work *work, Direction direction, int terminal, int place, double *sums) {
    const Trace *trace = work->trace;
    const char *list = direction == FORWARD ? "inlets" : "outlets";
    const int count = work->terminals.count;
    seed(work, direction, terminal, work->tracer);
    upwind_solve(&work->upwind, direction, work->entering[direction], work->tracer);
    memset(sums, 0, (count + 1) * sizeof *sums);
    FOR_BOX (at, trace->own) {
        const int64_t c = box_index(trace->box, at);
        sums[count] += work->pores[c] * work->tracer[c];
        if (work->tracer[c] > work->best[c])
            trace->field[MRCM_INLET_PARTITION + direction][c] = place;
        work->best[c] = MAX(work->best[c], work->tracer[c]);
    }
    collect(work, direction, work->tracer, sums);
    comm_sum(work->arena.context, sums, count + 1);
    report_text(trace->report, work->terminals.name[terminal], "%s[%d].name", list, place);
    report_number(trace->report, work->terminals.rate[direction][terminal], "%s[%d].rate", list, place);
    report_number(trace->report, sums[count], "%s[%d].pore_volume", list, place);
    if (direction == FORWARD)
        report_pairs(work, terminal, sums);
}

static void trace_one_way(Work *work, Direction direction, double *sums) {
    const Trace *trace = work->trace;
    double *time =
        memcpy(trace->field[MRCM_TIME_OF_FLIGHT + direction], work->pores, box_size(trace->box) * sizeof *time);
    upwind_solve(&work->upwind, direction, work->entering[!direction], time);
    for (int64_t c = 0; c < box_size(trace->box); c++) {
        trace->field[MRCM_INLET_PARTITION + direction][c] = -1;
        work->best[c] = 0;
    }
    for (int terminal = 0, place = 0; terminal < work->terminals.count; terminal++)
        if (work->terminals.rate[direction][terminal] > 0)
            follow_tracer(work, direction, terminal, place++, sums);
}

static void report_times(const Work *work, double *sums) {
    Report *report = work->trace->report;
    double rate = 0, weighted = 0;
    memset(sums, 0, work->terminals.count * sizeof *sums);
    collect(work, FORWARD, work->trace->field[MRCM_TIME_OF_FLIGHT], sums);
    comm_sum(work->arena.context, sums, work->terminals.count);
    for (int terminal = 0, place = 0; terminal < work->terminals.count; terminal++) {
        const double outflow = work->terminals.rate[BACKWARD][terminal];
        if (outflow > 0)
            report_number(report, sums[terminal] / outflow, "outlets[%d].mean_time_of_flight", place++);
        rate += outflow;
        weighted += sums[terminal];
    }
    report_number(report, work->total, "pore_volume");
    report_number(report, work->swept, "swept_pore_volume");
    report_number(report, weighted / rate, "mean_time_of_flight");
}

/* Cells are ranked by residence time in bins of 1/64 octave, which needs no global sort. */
enum { BINS = 4096, BINS_AN_OCTAVE = 64 };

static void bin_cells(const Work *work, double *volume, double *flow) {
    const Trace *trace = work->trace;
    const double typical = work->swept / work->rhs.balance.through_flow;
    FOR_BOX (at, trace->own) {
        const int64_t c = box_index(trace->box, at);
        if (work->pores[c] == 0)
            continue;
        const double forward = trace->field[MRCM_TIME_OF_FLIGHT][c], backward = trace->field[MRCM_TIME_TO_OUTLET][c];
        /* Both times include the cell's own. */
        const double residence = forward + MAX(backward - work->pores[c] / work->entering[FORWARD][c], 0);
        const int bin = (int)fmin(fmax(BINS / 2.0 + 0.5 + BINS_AN_OCTAVE * log2(residence / typical), 0), BINS - 1);
        volume[bin] += work->pores[c];
        flow[bin] += work->pores[c] / residence;
    }
}

static void flow_capacity(const Work *work, double *volume) {
    Trace *trace = work->trace;
    double *flow = volume + BINS, all_flow = 0, stored = 0, carried = 0, area = 0;
    bin_cells(work, volume, flow);
    comm_sum(work->arena.context, volume, 2 * BINS);
    for (int bin = 0; bin < BINS; bin++)
        all_flow += flow[bin];
    for (int point = 0; point < CURVE_POINTS; point++)
        trace->storage_capacity[point] = trace->flow_capacity[point] = point / (CURVE_POINTS - 1.0);
    for (int bin = 0, point = 1; bin < BINS; bin++) {
        if (volume[bin] == 0)
            continue;
        const double width = volume[bin] / work->swept, rise = flow[bin] / all_flow;
        for (; point < CURVE_POINTS - 1 && trace->storage_capacity[point] <= stored + width; point++)
            trace->flow_capacity[point] = carried + rise * (trace->storage_capacity[point] - stored) / width;
        area += width * (carried + rise / 2);
        stored += width;
        carried += rise;
    }
    report_number(trace->report, all_flow > 0 ? fmax(2 * area - 1, 0) : NAN, "lorenz_coefficient");
    for (int point = 0; point < CURVE_POINTS; point++) {
        report_number(trace->report, trace->storage_capacity[point], "storage_capacity[%d]", point);
        report_number(trace->report, trace->flow_capacity[point], "flow_capacity[%d]", point);
    }
}

static void mark_unswept_cells(const Work *work) {
    const Trace *trace = work->trace;
    FOR_BOX (at, trace->own) {
        const int64_t c = box_index(trace->box, at);
        const double time = isnan(work->rhs.result.pressure[box_index(trace->own, at)]) ? NAN : INFINITY;
        if (work->entering[FORWARD][c] == 0)
            trace->field[MRCM_TIME_OF_FLIGHT][c] = trace->field[MRCM_TIME_TO_OUTLET][c] = time;
    }
}

static int create_graph(Work *work) {
    Result *result = &work->rhs.result;
    const FixedPressures fixed = work->rhs.terms.fixed;
    LinkFlow *links = NULL;
    if (fixed.cell)
        TRY(agree_on(work->arena.context, result_close_between_fixed(&work->arena, work->trace->box, fixed, result)));
    TRY(link_flows_of(&work->arena, work->model, &work->rhs, &links));
    TRY(flow_graph_create(&work->arena, work->model->grid, result->own, result->flux, links, work->model->links,
                          &work->graph));
    return upwind_create(&work->arena, &work->graph, &work->upwind);
}

static int take_fields(Work *work) {
    double **const scratch[] = {&work->pores, &work->entering[0], &work->entering[1], &work->tracer, &work->best};
    for (int f = 0; f < TRACE_FIELDS; f++)
        TAKE(&work->trace->arena, work->trace->field[f], work->graph.size);
    for (int f = 0; f < LENGTH(scratch); f++)
        TAKE(&work->arena, *scratch[f], work->graph.size);
    return MRCM_OK;
}

/* The bore of such a well is no part of the rock, so times and tracers start afresh in it. */
static void note_crossflow(const Work *work) {
    double *const *rate = work->terminals.rate;
    int count = 0, first = 0;
    for (int t = FIRST_WELL + work->model->wells - 1; t >= FIRST_WELL; t--)
        if (rate[FORWARD][t] > 0 && rate[BACKWARD][t] > 0) {
            first = t;
            count++;
        }
    if (count > 0)
        report_note(work->trace->report, "wells with crossflow are both inlets and outlets: %s%s",
                    work->terminals.name[first], count > 1 ? " and others" : "");
}

static int run(Work *work) {
    Trace *trace = work->trace;
    TRY(create_graph(work));
    TRY(agree_on(work->arena.context, take_fields(work)));
    TRY(bring_pore_volumes(work));
    TRY(terminals_find(&work->arena, work->model, &work->rhs, trace->box, &work->terminals));
    double *sums = arena_take(&work->arena, work->terminals.count + 1, sizeof *sums),
           *bins = arena_take(&work->arena, 2 * (size_t)BINS, sizeof *bins);
    TRY(agree_on(work->arena.context, sums && bins ? MRCM_OK : MRCM_ERROR_MEMORY));
    report_merge(trace->report, work->rhs.report);
    if (!work->model->property[MRCM_POROSITY])
        report_note(trace->report, "the model has no porosity, so 1 was used; --porosity gives it");
    note_crossflow(work);
    for (int list = 0; list < 3; list++)
        report_list(trace->report, (const char *[]){"inlets", "outlets", "allocation"}[list]);
    find_swept_cells(work);
    trace_one_way(work, FORWARD, sums);
    trace_one_way(work, BACKWARD, sums);
    report_times(work, sums);
    flow_capacity(work, bins);
    mark_unswept_cells(work);
    return MRCM_OK;
}

static int check_result(const Solver *solver, const Case **rhs) {
    TRY(solver_selected(solver, rhs));
    if (strcmp(mrcm_report_text((*rhs)->report, "mode"), "converged") != 0)
        return REFUSE(solver->model->context,
                      "tracing needs converged mode: the errors of multiscale fluxes would add up along each path");
    return (*rhs)->result.wells == solver->model->wells
               ? MRCM_OK
               : REFUSE(solver->model->context, "the wells have changed since the solve: solve again first");
}

int mrcm_trace_create(const mrcm_solver *solver, mrcm_trace **trace) {
    Context *context = context_enter(solver->model->context);
    const double start = wall_time();
    Work work = {.model = solver->model, .arena = {.context = context}};
    const Case *rhs = NULL;
    *trace = NULL;
    TRY(check_result(solver, &rhs));
    work.rhs = *rhs;
    TRY(take_agreed(context, sizeof **trace, &work.trace));
    *work.trace =
        (Trace){solver, {.context = context}, work.rhs.result.own, box_grow(work.rhs.result.own, solver->model->grid)};
    context_progress(context, "tracing", 0, 0);
    int status = report_create(context, &work.trace->report);
    if (status == MRCM_OK)
        status = run(&work);
    if (status == MRCM_OK) {
        const double seconds = comm_max_one(context, wall_time() - start);
        report_number(work.trace->report, seconds, "seconds.trace");
        report_number(work.trace->report, seconds + mrcm_report_number(work.rhs.report, "seconds.total"),
                      "seconds.total");
        report_number(work.trace->report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
        status = agree(context);
    }
    arena_release(&work.arena);
    if (status == MRCM_OK)
        *trace = work.trace;
    else
        mrcm_trace_destroy(work.trace);
    return status;
}

void mrcm_trace_destroy(mrcm_trace *trace) {
    if (!trace)
        return;
    mrcm_report_destroy(trace->report);
    arena_release(&trace->arena);
    memory_release(trace);
}

int mrcm_trace_get(const mrcm_trace *trace, int field, double *values) {
    Context *context = context_enter(trace->arena.context);
    if (field < 0 || field >= TRACE_FIELDS)
        return REFUSE(context, "there is no field number %d", field);
    return comm_move(context, trace->field[field], trace->box, trace->own, values, trace->solver->model->block);
}

mrcm_report *mrcm_trace_report(const mrcm_trace *trace) {
    return trace->report;
}
