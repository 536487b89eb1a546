#include "solver/krylov/cg.h"

#include <assert.h>
#include <math.h>

/* The flexible beta, over the usual one. */
static const double MOST_BETA = 4;

static CgOutcome judge_direction(const Cg *cg) {
    const bool positive = cg->rz > 0 && cg->dAd > 0;
    if (cg->most_cancellation == 0)
        return positive ? CG_STEPPED : CG_BROKEN;
    return positive && isfinite(cg->rz + cg->dAd) && cg->gross_dAd < cg->most_cancellation * cg->dAd ? CG_STEPPED
                                                                                                     : CG_IMPRECISE;
}

/* The step below takes r . z for r . d. That fails once r has fallen so far in one step that what is left is that
 * step's rounding: z is then nearly the old d, and the two forms of beta part ways. So the directions start afresh. */
static double flexible_beta(const Cg *cg) {
    const double beta = -cg->zAd / cg->dAd; /* beta = -z . A d / d . A d */
    return fabs(beta) * cg->previous_rz <= MOST_BETA * cg->rz ? beta : 0;
}

static void choose_beta(const CgOperator *a, bool flexible, int count, Cg *const *cg) {
    Cg *continuing[MOST_SYSTEMS];
    int total = 0;
    for (int c = 0; c < count; c++) {
        cg[c]->beta = 0;
        if (cg[c]->previous_rz > 0)
            continuing[total++] = cg[c];
    }
    if (flexible && total > 0)
        a->cross(a->data, total, continuing);
    for (int c = 0; c < total; c++) {
        Cg *each = continuing[c];
        each->beta = flexible ? flexible_beta(each) : each->rz / each->previous_rz; /* beta = r . z / (r . z before) */
    }
}

void cg_iterate(const CgOperator *a, const CgPreconditioner *m, int count, Cg *const *cg) {
    Cg *stepping[MOST_SYSTEMS];
    int steps = 0;
    assert(count <= MOST_SYSTEMS);
    m->apply(m->data, count, cg); /* z = M^-1 r */
    choose_beta(a, m->varies, count, cg);
    a->turn(a->data, count, cg); /* d = z + beta d */
    for (int c = 0; c < count; c++) {
        Cg *each = cg[c];
        each->outcome = judge_direction(each);
        each->alpha = each->outcome == CG_STEPPED ? each->rz / each->dAd : 0; /* alpha = r . z / d . A d */
        each->previous_rz = each->outcome == CG_STEPPED ? each->rz : 0;
        if (each->outcome != CG_IMPRECISE)
            stepping[steps++] = each;
    }
    if (steps > 0)
        a->step(a->data, steps, stepping); /* x += alpha d, r -= alpha A d */
}
