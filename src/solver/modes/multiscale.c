/* Multiscale mode: one solve through the recursion, as in the paper. */
#include "solver/case/case.h"
#include "solver/leaf/local.h"
#include "solver/modes/estimate.h"

/* The interface solve leaves each leaf with a net rate of round-off times the contrast, which no
 * change inside the leaf can remove. Past this share of the through-flow, it is solved for again. */
static const double WORST_IMBALANCE = 1e-10;
enum { MOST_REFINEMENTS = 3 };

static void particular_solutions(Visit *visit) {
    leaves_up(visit);
}

static void add_solution(Visit *visit) {
    leaves_down(visit, visit->work->ghosts);
    visit->kernels->combine(visit->length, 1, visit->work->cells, 0, visit->part[X]);
    result_add_batch(visit, visit->part[X], visit->work->ghosts, visit->data);
}

/* Adds the solution for the right-hand side in T to the result. */
static int add_one_solve(Hierarchy *hierarchy, Column *column, Case *rhs) {
    sweep_all(hierarchy, "leaves up", particular_solutions, column, NULL);
    recursion_solve(&hierarchy->recursion, 1, &column->interface);
    sweep_all(hierarchy, "leaves down", add_solution, column, rhs);
    wells_read_pressures(hierarchy, column->interface, column->wells[X]);
    result_add_wells(hierarchy, column->vector[X], column->wells[X], rhs);
    result_average_borders(hierarchy, &rhs->result);
    if (hierarchy->options.downscale) {
        context_progress(hierarchy->context, "downscaling", 0, 0);
        downscale(hierarchy, rhs);
    }
    TRY(agree(hierarchy->context));
    result_measure(hierarchy, rhs);
    return MRCM_OK;
}

static void load_imbalance(Visit *visit) {
    const Case *rhs = visit->data;
    const size_t lanes = visit->hierarchy->layout.lanes;
    for (int lane = 0; lane < visit->batch->count; lane++) {
        result_leaf_imbalance(&rhs->result, visit->batch->leaf[lane], visit->work->cells);
        for (size_t c = 0; c < (size_t)visit->batch->shape->cells; c++)
            ((double *)visit->part[T])[c * lanes + lane] = visit->work->cells[c] / rhs->unit;
    }
}

static int refine(Hierarchy *hierarchy, Column *column, Case *rhs) {
    const Rock *rock = &hierarchy->problem.rock;
    for (int round = 0;
         round < MOST_REFINEMENTS && rhs->balance.worst_cell > WORST_IMBALANCE * rhs->balance.through_flow; round++) {
        sweep_all(hierarchy, "imbalance", load_imbalance, column, rhs);
        for (int w = 0; w < rock->wells; w++)
            column->wells[T][w] = rock->bore[w].control == MRCM_RATE
                                      ? (rhs->drive.target[w] - result_well_rate(&rhs->result, w)) / rhs->unit
                                      : 0;
        TRY(add_one_solve(hierarchy, column, rhs));
    }
    return MRCM_OK;
}

static int run(Arena *arena, Hierarchy *hierarchy, Case *rhs) {
    Column column;
    TRY(agree_on(hierarchy->context, column_create(arena, hierarchy, X, &column)));
    TRY(result_create(hierarchy, 0, rhs));
    case_load(hierarchy, rhs, true, &column, T);
    result_add_drive(hierarchy, rhs);
    TRY(add_one_solve(hierarchy, &column, rhs));
    if (hierarchy->options.downscale)
        TRY(refine(hierarchy, &column, rhs));
    TRY(result_finish(hierarchy, rhs));
    result_check_residual(hierarchy, &column, rhs);
    return estimate_velocity_error(arena, hierarchy, &column, rhs);
}

int solve_multiscale(Hierarchy *hierarchy, Case *rhs) {
    Arena arena = {.context = hierarchy->context};
    const int status = run(&arena, hierarchy, rhs);
    arena_release(&arena);
    return status;
}
