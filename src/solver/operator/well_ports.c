#include "solver/operator/well_ports.h"

#include <assert.h>
#include <string.h>

/* The place of a live term's well among the ports of its leaf. */
static int port_of(const Operator *a, const Term *term, const Condensed **condensed) {
    const Leaf *leaf = layout_leaf_of(a->sweeper->layout, term->cell);
    const int port = leaf_well_port(leaf, term->well);
    assert(port >= 0);
    *condensed = &leaf->condensed;
    return port;
}

static double *h_of(const Operator *a, const Term *term, double *interface) {
    const Condensed *leaf = NULL;
    const int port = port_of(a, term, &leaf);
    return interface + leaf->up + port;
}

void well_ports_load(const Operator *a, double scale, const double *rate, double *interface) {
    FOR_WELL_TERMS (term, &a->problem->terms)
        if (term->is_head && operator_unknown_entry(a, term) >= 0)
            *h_of(a, term, interface) += scale * rate[term->well];
}

void well_ports_add_inflows(const Operator *a, const VectorSet *set) {
    FOR_WELL_TERMS (term, &a->problem->terms) {
        const int64_t entry = operator_unknown_entry(a, term);
        if (entry >= 0)
            *h_of(a, term, set->interface) +=
                term->conductance * precision_get(set->precision, set->vector[CORRECTION], entry);
    }
}

void well_ports_read(const Operator *a, const double *interface, double *pressure) {
    const Terms *terms = &a->problem->terms;
    memset(pressure, 0, terms->wells * sizeof *pressure);
    FOR_WELL_TERMS (term, terms) {
        if (!term->is_head || operator_unknown_entry(a, term) < 0)
            continue;
        const Condensed *leaf = NULL;
        const int port = port_of(a, term, &leaf);
        pressure[term->well] = interface[leaf->down + port];
    }
    comm_sum(a->sweeper->context, pressure, terms->wells);
}
