#include "solver/compare.h"

#include "solver/summary.h"

#include <math.h>

static double velocity_weight(const Model *model, const int face[3], int axis) {
    int cell[3] = {face[0], face[1], face[2]};
    const bool past_end = face[axis] == model->block.hi[axis];
    cell[axis] -= past_end;
    const double area = geometry_area(&model->geometry, cell, 2 * axis + past_end);
    return area > 0 ? 1 / area : 0;
}

/* Adds the squares of the difference and of the exact field to `sums`. Fluxes count as velocities. */
static int compare_field(const Solver *solver, const Solver *exact, int field, double *const values[2],
                         double sums[2]) {
    const Model *model = solver->model;
    const int axis = field - MRCM_FLUX_X;
    const Box stored = axis < 0 ? model->block : box_faces(model->block, axis),
              counted = axis < 0 ? stored : box_own_faces(model->block, model->grid, axis);
    const double scale = axis < 0 ? 1 : 1 / exact->solved.item->unit;
    TRY(mrcm_solver_get(solver, field, values[0]));
    TRY(mrcm_solver_get(exact, field, values[1]));
    FOR_BOX (at, counted) {
        const double weight = axis < 0 ? 1 : scale * velocity_weight(model, at, axis);
        const double ours = weight * values[0][box_index(stored, at)],
                     right = weight * values[1][box_index(stored, at)];
        if (isnan(right))
            continue;
        sums[0] += (ours - right) * (ours - right);
        sums[1] += right * right;
    }
    return MRCM_OK;
}

static int compare(Arena *arena, Solver *solver, Solver *exact) {
    const Box block = solver->model->block, roomy = box_faces(box_faces(box_faces(block, 0), 1), 2);
    Report *report = mrcm_solver_report(solver);
    double sums[4] = {0};
    exact->options.tolerance = solver->options.tolerance;
    exact->options.max_iterations = solver->options.max_iterations;
    exact->options.memory = solver->options.memory;
    const int status = solver_run(exact);
    TRY(context_blame(arena->context, status == MRCM_OK ? judge_results(exact) : status,
                      "the converged solve to compare with"));
    double *const values[2] = {arena_take(arena, box_size(roomy), sizeof(double)),
                               arena_take(arena, box_size(roomy), sizeof(double))};
    TRY(agree_on(arena->context, values[0] && values[1] ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int field = MRCM_PRESSURE; field <= MRCM_FLUX_Z; field++)
        TRY(compare_field(solver, exact, field, values, field == MRCM_PRESSURE ? sums : sums + 2));
    comm_sum(arena->context, sums, 4);
    report_number(report, sums[0] == 0 ? 0 : sqrt(sums[0] / sums[1]), "pressure_error");
    report_number(report, sums[2] == 0 ? 0 : sqrt(sums[2] / sums[3]), "velocity_error");
    return agree(arena->context);
}

int compare_with_converged(Solver *solver) {
    Arena arena = {.context = solver->model->context};
    Solver *exact = NULL;
    TRY(mrcm_solver_create(solver->model, &exact));
    const int status = compare(&arena, solver, exact);
    arena_release(&arena);
    mrcm_solver_destroy(exact);
    return status == MRCM_NOT_CONVERGED ? MRCM_ERROR : status;
}
