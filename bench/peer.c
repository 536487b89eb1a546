/* One solver on one model: "peer SOLVER TOLERANCE CASES TIME_LIMIT MODEL [options]". */
#include "base/comm.h"
#include "base/parse.h"
#include "bench/worker.h"
#include "problem/problem.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* NaN in the cells that no fixed pressure reaches, which hypre must not be given. */
static int mark_cut_off_cells(Arena *arena, const Model *model, double *marks) {
    Problem problem = {0};
    RegionSummary *summary = NULL;
    TRY(problem_gather(model, model->block, &problem));
    TRY(survey_regions(arena, &problem.regions, &problem.rock, &problem.links, &problem.terms, NULL, &summary));
    for (int64_t c = 0; c < box_size(model->block); c++) {
        const int piece = regions_piece_of(&problem.regions, c);
        marks[c] = piece >= 0 && !rock_is_passed(&problem.rock, c) && has_fixed_pressure(&summary[piece]) ? 0 : NAN;
    }
    problem_release(&problem);
    return MRCM_OK;
}

static int check_cases(Arena *arena, mrcm_solver *solver, Model *model, System *system, int cases, Outcome *outcome) {
    double *pressure = NULL;
    TAKE(arena, pressure, box_size(model->block));
    for (int number = 0; number < cases; number++) {
        TRY(mrcm_solver_select(solver, number));
        TRY(mrcm_solver_get(solver, MRCM_PRESSURE, pressure));
        system_set_case(model, number, system);
        outcome->residual = fmax(outcome->residual, system_residual(arena->context, system, pressure));
        outcome->iterations =
            MAX(outcome->iterations, (int)mrcm_report_number(mrcm_solver_report(solver), "iterations"));
    }
    return MRCM_OK;
}

/* mrcm's clock runs from permeability to pressures and fluxes, so its assembly counts. */
static int run_mrcm(Arena *arena, Model *model, System *system, const char *tolerance, Task task, Outcome *outcome) {
    Context *context = model->context;
    mrcm_solver *solver = NULL;
    MPI_Barrier(context->comm);
    double start = wall_time();
    TRY(mrcm_solver_create(model, &solver));
    TRY(mrcm_solver_set(solver, "tol", tolerance));
    TRY(mrcm_solver_setup(solver));
    outcome->setup = comm_max_one(context, wall_time() - start);
    for (int number = 0; number < task.cases && task.cases > 1; number++) {
        TRY(model_set_case(model, system, number));
        start = wall_time();
        TRY(mrcm_solver_queue(solver));
        outcome->solve += wall_time() - start;
    }
    start = wall_time();
    const int status = mrcm_solver_solve(solver);
    outcome->solve = comm_max_one(context, outcome->solve + wall_time() - start);
    outcome->memory = memory_peak();
    if (status != MRCM_NOT_CONVERGED)
        TRY(status);
    TRY(check_cases(arena, solver, model, system, task.cases, outcome));
    mrcm_solver_destroy(solver);
    return MRCM_OK;
}

/* Memory is the growth of the peak past the benchmark's own copy of the system, over all ranks. */
int run_peer(Context *context, int count, char **arguments) {
    Arena arena = {.context = context};
    Task task;
    System system;
    Outcome outcome = {0};
    Model *model = NULL;
    double *marks = NULL;
    if (count < 5 || !parse_number(arguments[1], &task.tolerance) || !parse_integer(arguments[2], 1, 64, &task.cases) ||
        !parse_number(arguments[3], &task.time_limit))
        return REFUSE(context, "usage: peer SOLVER TOLERANCE CASES TIME_LIMIT MODEL [options]");
    TRY(load_from_arguments(context, count - 4, arguments + 4, &model));
    TAKE(&arena, marks, box_size(model->block));
    TRY(mark_cut_off_cells(&arena, model, marks));
    TRY(system_assemble(&arena, model, marks, &system));
    const double before = memory_peak();
    TRY(strcmp(arguments[0], "mrcm") == 0 ? run_mrcm(&arena, model, &system, arguments[1], task, &outcome)
                                          : hypre_run(&arena, model, &system, arguments[0], task, &outcome));
    const double memory = comm_sum_one(context, (outcome.memory > 0 ? outcome.memory : memory_peak()) - before);
    if (context->rank == 0)
        printf("{\"cells\": %lld, \"links\": %zu, \"setup\": %.6g, \"solve\": %.6g, \"iterations\": %d, \"residual\": "
               "%.6g, "
               "\"memory\": %.0f}\n",
               (long long)box_size(model->grid), system.links, outcome.setup, outcome.solve, outcome.iterations,
               isfinite(outcome.residual) ? outcome.residual : 1e300, memory);
    arena_release(&arena);
    mrcm_model_destroy(model);
    return MRCM_OK;
}
