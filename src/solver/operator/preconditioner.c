#include "solver/operator/preconditioner.h"

#include "solver/operator/well_ports.h"

#include <string.h>

enum {
    USES_ALL = USES_SMOOTHER | USES_SCRATCH | USES_LEAVES,
    USES_RESTRICTION = USES_ALL & ~USES_PIVOTS,
    USES_PROLONGATION = USES_CORRECTION | USES_SCRATCH | USES_LEAVES
};

static void run(Preconditioner *m, Pass pass, const VectorSets *sets) {
    pass.inverse_pivots = m->smoother->inverse_pivots;
    sweep(m->a->sweeper, pass, sets, m);
}

static const LocalProblems *local_of(const Visit *visit) {
    return ((const Preconditioner *)visit->data)->local;
}

static void restrict_residual(Visit *visit) {
    const LocalLoad load = load_of(visit);
    operator_batch_residual(visit);                 /* f = r - A z */
    leaves_up(local_of(visit), &load, visit->work); /* h, from f */
}

static void presmooth_and_restrict(Visit *visit) {
    presmooth_end(visit);
    restrict_residual(visit);
}

static void prolong(Visit *visit) {
    const LocalLoad load = load_of(visit);
    leaves_down(local_of(visit), &load, visit->work, NULL);                                    /* C f, from f and P */
    visit->kernels->combine(visit->length, 1, visit->work->cells, 1, visit->part[CORRECTION]); /* z += C f */
}

static void prolong_and_postsmooth(Visit *visit) {
    prolong(visit);
    postsmooth_begin(visit);
}

/* The smoother leaves the wells alone, so their z is zero until the multiscale solve gives it. */
static void go_up(Preconditioner *m, const VectorSets *sets) {
    for (int c = 0; c < sets->count; c++)
        memset(vector_wells(sets->set[c], CORRECTION), 0, m->a->problem->terms.wells * sizeof(double));
    presmooth_begin(m->a->sweeper, m->smoother, sets);
    if (m->a->problem->links.any) { /* a link may join two red leaves, so all must be done before any residual */
        run(m, (Pass){"presmooth backwards", RED, CORRECTION, presmooth_end, USES_SMOOTHER}, sets);
        operator_fetch_links(m->a, sets, CORRECTION);
        run(m, (Pass){"leaves up", RED, CORRECTION, restrict_residual, USES_RESTRICTION}, sets);
    } else
        run(m, (Pass){"presmooth backwards, leaves up", RED, CORRECTION, presmooth_and_restrict, USES_ALL}, sets);
    run(m, (Pass){"leaves up", BLACK, CORRECTION, restrict_residual, USES_RESTRICTION}, sets);
}

static void solve_interface(const Preconditioner *m, const VectorSets *sets) {
    double *interface[MOST_SYSTEMS];
    for (int c = 0; c < sets->count; c++) {
        const VectorSet *set = sets->set[c];
        interface[c] = set->interface;
        well_ports_load(m->a, set->scale, vector_wells(set, RESIDUAL), set->interface); /* the wells' rows of r - A z */
        well_ports_add_inflows(m->a, set);
    }
    interface_solve(m->interface, sets->count, interface); /* P, from h */
    for (int c = 0; c < sets->count; c++)
        well_ports_read(m->a, interface[c], vector_wells(sets->set[c], CORRECTION));
}

static void go_down(Preconditioner *m, const VectorSets *sets) {
    run(m, (Pass){"leaves down", BLACK, NO_HALO, prolong, USES_PROLONGATION}, sets);
    if (m->a->problem->links.any) {
        run(m, (Pass){"leaves down", RED, NO_HALO, prolong, USES_PROLONGATION}, sets);
        smooth(m->a, m->smoother, sets);
        return;
    }
    run(m, (Pass){"leaves down, postsmooth forwards", RED, CORRECTION, prolong_and_postsmooth, USES_ALL}, sets);
    postsmooth_end(m->a->sweeper, m->smoother, sets);
}

static void apply(void *data, int count, Cg *const *cg) {
    Preconditioner *m = data;
    const Sweeper *sweeper = m->a->sweeper;
    const VectorSets sets = vectors_of(count, cg);
    double rz[MOST_SYSTEMS];
    go_up(m, &sets);
    solve_interface(m, &sets);
    go_down(m, &sets);
    for (int c = 0; c < count; c++)
        rz[c] = vectors_sum(sweeper->layout, sets.set[c], 0);
    comm_sum(sweeper->context, rz, count);
    for (int c = 0; c < count; c++)
        cg[c]->rz = rz[c] + operator_well_dot(m->a, sets.set[c], RESIDUAL, CORRECTION);
}

void preconditioner_improve(Preconditioner *m, VectorSet *set) {
    const VectorSets one = just(set);
    const Terms *terms = &m->a->problem->terms;
    double *z = vector_wells(set, CORRECTION), *change = vector_wells(set, SCRATCH);
    operator_fetch_links(m->a, &one, CORRECTION);
    for (int colour = RED; colour <= BLACK; colour++)
        run(m, (Pass){"leaves up", colour, CORRECTION, restrict_residual, USES_RESTRICTION}, &one);
    for (int w = 0; w < terms->wells; w++)
        change[w] = set->scale * vector_wells(set, RESIDUAL)[w] - terms->well[w].conductance * z[w];
    well_ports_load(m->a, 1, change, set->interface);
    well_ports_add_inflows(m->a, set);
    interface_solve(m->interface, 1, &set->interface);
    well_ports_read(m->a, set->interface, change);
    for (int w = 0; w < terms->wells; w++)
        z[w] += change[w];
    go_down(m, &one);
}

CgPreconditioner preconditioner_for_cg(Preconditioner *m) {
    return (CgPreconditioner){m, apply, !interface_is_exact(m->interface)};
}
