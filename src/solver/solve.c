/* The public solve: the answers, their reports, and the verdict. */
#include "solver/compare.h"
#include "solver/summary.h"

static int report_all(Solver *solver, bool compare) {
    for (int c = 0; c < solver->solved.count; c++)
        TRY(summarize(solver, &solver->solved.item[c]));
    return compare ? compare_with_converged(solver) : MRCM_OK;
}

int mrcm_solver_solve(mrcm_solver *solver) {
    const bool compare = solver->queued.count == 0 && solver->options.compare && solver->options.mode == MULTISCALE;
    context_enter(solver->model->context);
    TRY(solver_run(solver));
    const int status = report_all(solver, compare);
    solver->effort = (Effort){0};
    if (status != MRCM_OK)
        solver_forget_results(solver);
    return status == MRCM_OK ? judge_results(solver) : status;
}
