#include "solver/summary.h"

#include "base/allowance.h"
#include "model/describe.h"
#include "model/tensor.h"

#include <math.h>

/* Above this estimate the summary warns. */
static const double LARGE_ERROR = 0.1;

void report_budget(const Budget *budget, const char *path, Report *report) {
    for (int kind = 0; kind < FLOW_KINDS; kind++) {
        report_number(report, budget->in[kind], "%s.%s.in", path, FLOW_KIND_NAMES[kind]);
        report_number(report, budget->out[kind], "%s.%s.out", path, FLOW_KIND_NAMES[kind]);
    }
    report_number(report, budget_closure(budget), "%s.closure", path);
}

static void report_cell_terms(const Solver *solver, const Case *rhs, Report *report) {
    double counts[] = {(double)solver->setup.problem.fixed.cells, (double)solver->model->leaks,
                       (double)rhs->terms.idle_leaks, (double)rhs->idle_sources};
    comm_sum(solver->model->context, counts, LENGTH(counts));
    report_number(report, counts[0], "fixed_cells");
    report_number(report, counts[1], "leaks");
    if (counts[2] > 0)
        report_note(report, "%.0f of the leaks lie in fixed or inactive cells, where they do nothing", counts[2]);
    if (counts[3] > 0)
        report_note(report, "%.0f of the sources lie in fixed cells, where they do nothing", counts[3]);
    if (rhs->floors.rounds > 0) {
        report_number(report, rhs->floors.at_floor, "leaks_at_floor");
        report_number(report, rhs->floors.rounds, "rounds");
    }
    if (rhs->step > 0) {
        report_number(report, rhs->time, "time");
        report_number(report, rhs->step, "time_step");
    }
}

/* Their level is a convention, which a caller may not want. */
static void report_floating_regions(const Problem *problem, Report *report) {
    Context *context = problem->rock.arena.context;
    double count = 0, name = 0;
    int at[3];
    for (int piece = 0; piece < problem->regions.count; piece++) {
        count += problem->grounds[piece];
        name = problem->grounds[piece] ? MAX(name, problem->regions.name[piece]) : name;
    }
    report_number(report, count = comm_sum_one(context, count), "floating_regions");
    if (count == 0)
        return;
    regions_named_cell(comm_max_one(context, name), problem->rock.grid, at);
    report_triple(report, (int[]){CELL_ARGUMENTS(at)}, "floating_cell");
}

static void report_flow(const Solver *solver, const Case *rhs, Report *report) {
    const Model *model = solver->model;
    for (int side = 0; side < 6; side++)
        report_number(report, rhs->balance.outflow[side] + 0.0, "outflow.%s", SIDE_NAMES[side]);
    report_number(report, rhs->balance.through_flow, "through_flow");
    report_number(report, case_share_of_flow(rhs, rhs->balance.net_inflow), "flow_imbalance");
    report_number(report, case_share_of_flow(rhs, rhs->balance.worst_cell), "max_cell_imbalance");
    report_budget(&rhs->balance.budget, "budget", report);
    report_cell_terms(solver, rhs, report);
    report_floating_regions(&solver->setup.problem, report);
    report_list(report, "wells");
    for (int w = 0; w < model->wells; w++) {
        report_text(report, model->well[w].name, "wells[%d].name", w);
        report_number(report, rhs->result.well_rate[w], "wells[%d].rate", w);
        report_number(report, rhs->result.well_pressure[w], "wells[%d].bhp", w);
        report_number(report, rhs->terms.well[w].connections, "wells[%d].connections", w);
    }
}

/* Anchors and wells are ports too, but not the paper's. */
static void report_method(const Solver *solver, Report *report) {
    const Setup *setup = &solver->setup;
    const Layout *layout = &setup->layout;

    double counts[3] = {0, 0, solver->effort.factored_leaves}, shared = 0;
    for (const Leaf *leaf = layout->leaf; leaf < layout->leaf + box_size(layout->leaves); leaf++) {
        counts[0] += leaf->algebra.patch_ports;
        counts[1] += leaf->batch != NO_BATCH;
    }
    for (int m = 0; m < setup->recursion.top.count; m++) {
        const TopMerge *merge = &setup->recursion.top.merge[m];
        shared += merge->shared && merge->branch->first == setup->context->rank;
    }
    comm_sum(setup->context, counts, 3);
    options_describe(&solver->options, &setup->space, report);
    if (setup->space.adaptive)
        report_number(report, setup->method.rule.tau, "tau");
    report_text(report, layout->kernels->name, "kernels");
    report_text(report, setup->local.across_lanes ? "lanes" : "cholmod", "factor");
    report_number(report, setup->method.levels, "levels");
    interface_describe(&setup->interface, report);
    tiling_report(&layout->tiling, report);
    report_number(report, counts[0] / 2, "interface_unknowns");
    report_number(report, counts[0] + counts[1], "local_solves");
    report_number(report, counts[2], "factored_leaves");
    report_flag(report, setup->local.keeps_factors, "factors_kept");
    report_number(report, comm_sum_one(setup->context, shared), "shared_merges");
}

/* Of the busiest rank, for a whole set-up. */
static void report_flops(const Setup *setup, Report *report) {
    double flops[2] = {0, interface_flops(&setup->interface)};
    for (int b = 0; b < layout_batch_count(&setup->layout); b++)
        flops[0] += setup->layout.batch[b].count * setup->layout.batch[b].shape->flops;
    comm_max(setup->context, flops, 2);
    report_number(report, round(flops[0]), "flops.leaves");
    report_number(report, round(flops[1]), "flops.merges");
}

static void report_effort(const Solver *solver, Report *report) {
    static const char *const NAMES[] = {"setup", "solve", "mmbf", "interface", "mpi", "read", "write", "total"};
    Context *context = solver->model->context;
    const Effort *effort = &solver->effort;
    const double read = solver->model->read_seconds, busy = effort->setup + effort->solve - effort->traffic.seconds;
    double seconds[] = {effort->setup,
                        effort->solve,
                        effort->mmbf,
                        effort->interface,
                        effort->traffic.seconds,
                        read,
                        0,
                        read + effort->setup + effort->solve};
    double traffic[3] = {effort->traffic.messages, effort->traffic.bytes, busy};
    comm_max(context, seconds, LENGTH(seconds));
    comm_sum(context, traffic, 3);
    for (int s = 0; s < LENGTH(seconds); s++)
        report_number(report, seconds[s], "seconds.%s", NAMES[s]);
    report_number(report, traffic[0], "messages");
    report_number(report, traffic[1], "message_bytes");
    report_number(report, comm_max_one(context, busy) * context->ranks / traffic[2], "load_imbalance");
    report_number(report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
}

static void explain(const Solver *solver, const Case *rhs, double active, Report *report) {
    const Regions *regions = &solver->setup.problem.regions;
    double extremes[3] = {-INFINITY, -INFINITY, 0};
    for (int piece = 0; piece < regions->count; piece++) {
        extremes[0] = MAX(extremes[0], rhs->summary[piece].highest);
        extremes[1] = MAX(extremes[1], rhs->summary[piece].minus_lowest);
        extremes[2] = MAX(extremes[2], rhs->summary[piece].sources > 0 ||
                                           rhs->summary[piece].highest > -rhs->summary[piece].minus_lowest);
    }
    comm_max(solver->model->context, extremes, 3);
    if (active == 0)
        report_note(report, "nothing flows: every cell is closed");
    else if (extremes[2] == 0 && solver->setup.problem.fixed.any)
        report_note(report,
                    "nothing flows through free cells: they have no source, and join no two different pressures");
    else if (extremes[2] == 0 && extremes[0] == -extremes[1] && (!regions->label || rhs->step > 0))
        report_note(report, "nothing flows: there is no source, and the fixed pressures are all equal");
    else if (extremes[2] == 0)
        report_note(report, "nothing flows: the model does not percolate, since no connected path of open cells joins "
                            "two different fixed pressures");
    const double net = case_share_of_flow(rhs, rhs->balance.net_inflow),
                 worst = case_share_of_flow(rhs, rhs->balance.worst_cell);
    if (solver->options.mode == CONVERGED && rhs->verdict == RIGHT && rhs->residual > solver->options.tolerance)
        report_note(report,
                    "the residual, %.2g, is as small as pressures in double precision allow, and the fluxes balance",
                    rhs->residual);
    if (solver->options.mode == MULTISCALE && solver->options.downscale && worst > 1e-9)
        report_note(report,
                    "round-off prevents a better mass balance at this contrast: inflow and outflow differ by %.2g of "
                    "the through-flow, and the worst cell by %.2g",
                    net, worst);
    if (solver->options.mode == MULTISCALE && rhs->estimate > LARGE_ERROR)
        report_note(report,
                    "the velocity error is large, about %.0f%%: use a smaller tau or more patches, or converged mode",
                    100 * rhs->estimate);
}

static void explain_step(const Model *model, Report *report) {
    if (model_has_default_flow(model))
        report_note(report, "nothing else is given, so the pressure is held at 1 on xmin and 0 on xmax; a source of 0 "
                            "closes them");
    if (comm_max_one(model->context, model->geometry.net != NULL) > 0)
        report_note(report, "the storage is for a unit of bulk volume, so it must include the deck's NTG");
}

static int keep_well_names(const Model *model, Case *rhs) {
    TAKE(&rhs->arena, rhs->well_name, rhs->result.wells);
    for (int w = 0; w < rhs->result.wells; w++)
        rhs->well_name[w] = arena_copy_text(&rhs->arena, model->well[w].name);
    return model->context->status;
}

int summarize(const Solver *solver, Case *rhs) {
    Context *context = solver->model->context;
    TRY(agree_on(context, keep_well_names(solver->model, rhs)));
    TRY(report_create(context, &rhs->report));
    Report *report = rhs->report;
    const Problem *problem = &solver->setup.problem;
    const double active = comm_sum_one(context, (double)(problem->regions.active + problem->fixed.cells));
    model_introduce(solver->model, report);
    report_number(report, active, "active_cells");
    links_describe(solver->model, report);
    report_number(report, context->ranks, "ranks");
    report_number(report, context->threads, "threads");
    report_flag(report, rhs->verdict == RIGHT, "converged");
    report_number(report, rhs->iterations, "iterations");
    report_number(report, rhs->refinements, "refinements");
    report_number(report, rhs->residual, "relative_residual");
    if (solver->options.mode == MULTISCALE)
        report_number(report, rhs->estimate, "velocity_error_estimate");
    else
        report_text(report, rhs->precision == SINGLE ? "single" : "double", "preconditioner_precision");
    report_flow(solver, rhs, report);
    report_method(solver, report);
    report_flops(&solver->setup, report);
    report_effort(solver, report);
    explain(solver, rhs, active, report);
    if (rhs->step > 0)
        explain_step(solver->model, report);
    model_note_obliqueness(solver->model, report);
    return agree(context);
}

static int explain_switching(const Model *model, const Floors *floors) {
    int at[3];
    box_position(model->grid, floors->worst, at);
    return FAIL(model->context, MRCM_NOT_CONVERGED,
                "not converged after %d round%s: %.0f of the leaks still cross their floors, and most of all that in "
                "cell " CELL_FORMAT,
                floors->rounds, floors->rounds == 1 ? "" : "s", floors->switching, CELL_ARGUMENTS(at));
}

static int explain_shortfall(Context *context, const Options *options, const Case *rhs) {
    const char *cause =
        rhs->iterations < options->max_iterations ? ", and round-off prevents better at this contrast" : "";
    if (rhs->verdict == RESIDUAL_TOO_LARGE)
        return FAIL(context, MRCM_NOT_CONVERGED,
                    "not converged after %d iterations: the residual is %.2g, above the tolerance of %.2g%s",
                    rhs->iterations, rhs->residual, options->tolerance, cause);
    if (rhs->verdict == UNSETTLED)
        return FAIL(context, MRCM_NOT_CONVERGED,
                    "not converged after %d iterations: the pressure is still moving away from the guess",
                    rhs->iterations);
    return FAIL(context, MRCM_NOT_CONVERGED,
                "not converged after %d iterations: inflow and outflow still differ by %.2g of the through-flow, and a "
                "flux may be off by %.2g of it%s",
                rhs->iterations, case_share_of_flow(rhs, rhs->balance.net_inflow),
                case_share_of_flow(rhs, rhs->balance.imbalance + rhs->rounding), cause);
}

int judge_results(const Solver *solver) {
    Context *context = solver->model->context;
    for (const Case *rhs = solver->solved.item; rhs < solver->solved.item + solver->solved.count; rhs++) {
        if (!isfinite(rhs->residual) || !isfinite(rhs->balance.worst_cell))
            return FAIL(context, MRCM_ERROR,
                        "the pressure overflowed: the sources are too strong for the permeability");
        if (rhs->verdict == STILL_SWITCHING)
            return explain_switching(solver->model, &rhs->floors);
        if (solver->options.mode == CONVERGED && rhs->verdict != RIGHT)
            return explain_shortfall(context, &solver->options, rhs);
    }
    return MRCM_OK;
}
