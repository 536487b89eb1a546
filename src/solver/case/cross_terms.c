#include "solver/case/cross_terms.h"

#include "solver/multipoint/transfer.h"

#include <string.h>

static int64_t outside_cell(const Multipoint *m, const Term *term) {
    return box_index(m->box, box_shifted(box_around(term->cell), term->side).lo);
}

/* Beyond a periodic side lie the far side's cells, with their pressure a jump further on. */
static void add_jumps(const Multipoint *m, const double jump[3]) {
    for (int side = 0; side < 6; side++) {
        const Box layer = box_side(m->box, side);
        const int axis = side_axis(side);
        if (jump[axis] == 0 || (layer.lo[axis] >= 0 && layer.hi[axis] <= m->grid.hi[axis]))
            continue;
        FOR_BOX (at, layer)
            m->x[box_index(m->box, at)] -= side_sign(side) * jump[axis];
    }
}

/* Completes x around the own cells. */
static void apply_boundaries(const Operator *a, const Case *rhs, bool above_datum) {
    Multipoint *m = a->multipoint;
    bool has_given = false;
    FOR_TERMS (term, &rhs->terms) {
        if (term->side == NO_SIDE)
            continue;
        m->x[outside_cell(m, term)] =
            above_datum ? case_term_pressure(&a->problem->regions, rhs, term) : term->pressure;
        if (term->rate != 0)
            m->given[outside_cell(m, term)] = term->rate / 4;
        has_given |= term->rate != 0;
    }
    m->has_given = comm_max_one(m->arena.context, has_given) > 0;
    fringe_fill(&m->fringe, m->x);
    if (m->has_given)
        fringe_fill(&m->fringe, m->given);
    add_jumps(m, rhs->jump);
}

static void clear_boundaries(Multipoint *m) {
    memset(m->x, 0, box_size(m->box) * sizeof *m->x);
    if (m->has_given)
        memset(m->given, 0, box_size(m->box) * sizeof *m->given);
    m->has_given = false;
}

static void find_side_outflows(const Operator *a, const Case *rhs, bool above_datum) {
    apply_boundaries(a, rhs, above_datum);
    multipoint_side_outflows(a->multipoint);
    clear_boundaries(a->multipoint);
}

void cross_terms_load(const Operator *a, const Case *rhs, bool above_datum, VectorSet *set, VectorName name) {
    if (!a->multipoint)
        return;
    clear_boundaries(a->multipoint);
    find_side_outflows(a, rhs, above_datum);
    transfer_from_multipoint(a->sweeper, a->multipoint, -1 / rhs->unit, 1, set, set->vector[name]);
}

void cross_terms_find_inflows(const Operator *a, const Case *rhs, VectorSet *set) {
    if (!a->multipoint)
        return;
    transfer_to_multipoint(a->sweeper, set, SOLUTION, rhs->unit, a->multipoint);
    find_side_outflows(a, rhs, true);
}

double cross_terms_inflow(const Operator *a, const Term *term) {
    return a->multipoint && term->side != NO_SIDE ? a->multipoint->y[outside_cell(a->multipoint, term)] : 0;
}

void cross_terms_add_fluxes(const Operator *a, Case *rhs) {
    Multipoint *m = a->multipoint;
    Result *result = &rhs->result;
    if (!m)
        return;
    box_copy(m->own, sizeof *m->x, result->pressure, m->own, m->x, m->box);
    apply_boundaries(a, rhs, true);
    multipoint_add_fluxes(m, result->flux);
    clear_boundaries(m);
    FOR_TERMS (term, &rhs->terms)
        if (term->side != NO_SIDE)
            result->term_rate[term - rhs->terms.term] -=
                side_sign(term->side) * *result_face(result, term->cell, term->side);
}
