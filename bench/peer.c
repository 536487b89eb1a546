/* One solver on one model: "peer SOLVER TOLERANCE CASES TIME_LIMIT REFERENCE MODEL [options]". SOLVER is
 * "mrcm:FACTOR" or a setting of hypre. A REFERENCE above 0 is the tolerance of a solve that the fluxes are held to. */
#include "base/allowance.h"
#include "base/comm.h"
#include "base/parse.h"
#include "bench/worker.h"
#include "model/tensor.h"
#include "problem/problem.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char OURS[] = "mrcm:";

/* NaN in the cells that no fixed pressure reaches, which hypre must not be given. */
static int mark_cut_off_cells(Arena *arena, const Model *model, double *marks) {
    Problem problem = {0};
    RegionSummary *summary = NULL;
    TRY(problem_gather(model, &(State){0}, model->block, &problem));
    TRY(survey_regions(arena, &problem.regions, &problem.rock, &problem.links, &problem.terms, NULL, &summary));
    for (int64_t c = 0; c < box_size(model->block); c++) {
        const int piece = regions_piece_of(&problem.regions, c);
        marks[c] = piece >= 0 && !rock_is_passed(&problem.rock, c) && has_fixed_pressure(&summary[piece]) ? 0 : NAN;
    }
    problem_release(&problem);
    return MRCM_OK;
}

static int check_cases(Arena *arena, mrcm_solver *solver, Model *model, System *system, int cases, Outcome *outcome) {
    TAKE(arena, outcome->pressure, box_size(model->block));
    for (int number = 0; number < cases; number++) {
        TRY(mrcm_solver_select(solver, number));
        TRY(mrcm_solver_get(solver, MRCM_PRESSURE, outcome->pressure));
        system_set_case(model, number, system);
        outcome->residual = fmax(outcome->residual, system_residual(arena->context, system, outcome->pressure));
        outcome->iterations =
            MAX(outcome->iterations, (int)mrcm_report_number(mrcm_solver_report(solver), "iterations"));
    }
    return MRCM_OK;
}

/* mrcm's clock runs from permeability to pressures and fluxes, so its assembly counts. */
static int run_mrcm(Arena *arena, Model *model, System *system, char *const *arguments, Task task, Outcome *outcome) {
    Context *context = model->context;
    mrcm_solver *solver = NULL;
    MPI_Barrier(context->comm);
    double start = wall_time();
    TRY(mrcm_solver_create(model, &solver));
    TRY(mrcm_solver_set(solver, "factor", arguments[0] + strlen(OURS)));
    TRY(mrcm_solver_set(solver, "tol", arguments[1]));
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

/* The largest error of any flux that follows from `pressure`, over the through-flow. */
static int find_flux_error(Arena *arena, Model *model, const System *system, const char *tolerance,
                           const double *pressure, double *error) {
    mrcm_solver *solver = NULL;
    double *change = NULL;
    TAKE(arena, change, box_size(model->block));
    TRY(mrcm_solver_create(model, &solver));
    TRY(mrcm_solver_set(solver, "tol", tolerance));
    TRY(mrcm_solver_solve(solver));
    TRY(mrcm_solver_get(solver, MRCM_PRESSURE, change));
    for (int64_t c = 0; c < box_size(model->block); c++)
        change[c] -= pressure[c];
    TRY(system_largest_flux(arena, system, change, error));
    *error /= mrcm_report_number(mrcm_solver_report(solver), "through_flow");
    mrcm_solver_destroy(solver);
    return MRCM_OK;
}

/* Making the system may have taken more than it keeps. Linux then sets the peak back to what is resident. */
static void forget_peak(void) {
    FILE *file = fopen("/proc/self/clear_refs", "we");
    if (!file)
        return;
    fputs("5", file);
    fclose(file);
}

/* Memory is the growth of the peak past the benchmark's own copy of the system, over all ranks. */
int run_peer(Context *context, int count, char **arguments) {
    Arena arena = {.context = context};
    Task task;
    System system;
    Outcome outcome = {0};
    Model *model = NULL;
    double *marks = NULL, reference = 0, flux_error = 0;
    if (count < 6 || !parse_number(arguments[1], &task.tolerance) || !parse_integer(arguments[2], 1, 64, &task.cases) ||
        !parse_number(arguments[3], &task.time_limit) || !parse_number(arguments[4], &reference))
        return REFUSE(context, "usage: peer SOLVER TOLERANCE CASES TIME_LIMIT REFERENCE MODEL [options]");
    TRY(load_from_arguments(context, count - 5, arguments + 5, &model));
    TAKE(&arena, marks, box_size(model->block));
    TRY(mark_cut_off_cells(&arena, model, marks));
    TRY((model_has_tensor(model) ? system_assemble_tensor : system_assemble)(&arena, model, marks, &system));
    forget_peak();
    const double before = memory_peak();
    TRY(strncmp(arguments[0], OURS, strlen(OURS)) == 0
            ? run_mrcm(&arena, model, &system, arguments, task, &outcome)
            : hypre_run(&arena, model, &system, arguments[0], task, &outcome));
    const double memory = comm_sum_one(context, (outcome.memory > 0 ? outcome.memory : memory_peak()) - before);
    if (reference > 0)
        TRY(find_flux_error(&arena, model, &system, arguments[4], outcome.pressure, &flux_error));
    if (context->rank == 0)
        printf(
            "{\"cells\": %lld, \"links\": %zu, \"points\": %d, \"setup\": %.6g, \"solve\": %.6g, \"iterations\": %d, "
            "\"residual\": %.6g, \"flux_error\": %.6g, \"memory\": %.0f}\n",
            (long long)box_size(model->grid), system.links, system.points, outcome.setup, outcome.solve,
            outcome.iterations, isfinite(outcome.residual) ? outcome.residual : 1e300, flux_error, memory);
    arena_release(&arena);
    mrcm_model_destroy(model);
    return MRCM_OK;
}
