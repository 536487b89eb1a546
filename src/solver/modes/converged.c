#include "solver/modes/converged.h"

#include "solver/case/load.h"
#include "solver/modes/refine.h"

/* A residual within this many roundings of the pressure is as small as a double allows. */
static const double FEW_ROUNDINGS = 4;

/* Where the iteration met its rules and the fluxes bear that out, there is nothing to refine. */
static bool needs_refining(const Case *rhs, double tolerance) {
    return rhs->ending == STALLED || !fluxes_meet_the_rules(rhs, tolerance);
}

/* Collective: whether the returned pressure's residual is small enough. Without a datum or a correction, that
 * pressure is the very one whose residual the iteration found. */
static int check_residual(Arena *arena, Setup *setup, VectorSet *set, Case *rhs, bool *is_small) {
    const bool is_known = !rhs->shifted && rhs->refinements == 0;
    *is_small = is_known && rhs->residual <= setup->options.tolerance;
    if (*is_small)
        return MRCM_OK;
    if (!set->sums)
        TRY(setup_vectors(arena, setup, CORRECTION, set));
    if (!is_known)
        load_check_residual(&setup->a, set, rhs);
    *is_small = rhs->residual <= setup->options.tolerance ||
                rhs->residual <= FEW_ROUNDINGS * load_least_residual(&setup->a, rhs, set);
    return MRCM_OK;
}

static int conclude(Arena *arena, Setup *setup, Limits limits, VectorSet *set, Case *rhs) {
    const bool doubtful = needs_refining(rhs, limits.tolerance);
    bool is_small = false;
    if (doubtful)
        TRY(refine_fluxes(setup, limits, rhs));
    TRY(case_finish(&setup->problem, rhs));
    TRY(check_residual(arena, setup, set, rhs, &is_small));
    rhs->verdict = !is_small                                             ? RESIDUAL_TOO_LARGE
                   : doubtful && !fluxes_are_sure(rhs, limits.tolerance) ? UNBALANCED
                   : rhs->ending == OUT_OF_TIME_ON_A_GUESS               ? UNSETTLED
                                                                         : RIGHT;
    return MRCM_OK;
}

int solve_converged(Setup *setup, int count, Case *cases) {
    const Limits limits = {setup->options.tolerance, setup->options.max_iterations};
    Arena arena = {.context = setup->context};
    VectorSet set = {0};
    int status = iterate_cases(setup, limits, count, cases);
    for (int c = 0; c < count && status == MRCM_OK; c++)
        status = conclude(&arena, setup, limits, &set, &cases[c]);
    arena_release(&arena);
    return status;
}
