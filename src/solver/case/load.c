#include "solver/case/load.h"

#include "solver/case/cross_terms.h"

#include <math.h>
#include <string.h>

typedef struct {
    const Problem *problem;
    const double *values, *datum; /* either may be NULL */
    double scale;
    VectorName name;
} Loading;

static void load_leaf(const Loading *loading, Box cells, size_t lanes, double *restrict x) {
    const Box own = loading->problem->rock.own;
    const int *label = loading->problem->regions.label, width = box_width(cells, 0);
    const uint8_t *role = loading->problem->role;
    const double *values = loading->values, *datum = loading->datum, scale = loading->scale;
    FOR_ROW_STARTS (row, cells, own)
        for (int64_t c = row; c < row + width; c++, x += lanes) {
            const int piece = label ? label[c] : 0;
            if (piece >= 0 && role[piece] != DEAD && isfinite(values[c]))
                *x = (values[c] - (datum ? datum[piece] : 0)) * scale;
        }
}

static void load_batch(Visit *visit) {
    const Loading *loading = visit->data;
    double *x = memset(visit->part[loading->name], 0, visit->length * sizeof *x);
    for (int lane = 0; lane < visit->batch->count && loading->values; lane++)
        load_leaf(loading, visit->batch->leaf[lane]->cells, visit->layout->lanes, x + lane);
}

void load_rates(const Operator *a, const Case *rhs, const double *rates, VectorSet *set, VectorName name) {
    sweep_all(a->sweeper, "load a vector", load_batch, set, &(Loading){a->problem, rates, NULL, 1 / rhs->unit, name});
}

void load_pressures(const Operator *a, const Case *rhs, const double *pressures, VectorSet *set, VectorName name) {
    sweep_all(a->sweeper, "load a vector", load_batch, set,
              &(Loading){a->problem, pressures, rhs->datum, 1 / rhs->unit, name});
}

void load_case(const Operator *a, const Case *rhs, bool above_datum, VectorSet *set, VectorName name) {
    double *cells = set->vector[name], *wells = vector_wells(set, name);
    const bool is_summed = rhs->drive[above_datum];
    load_rates(a, rhs, is_summed ? rhs->drive[above_datum] : rhs->source, set, name);
    memset(wells, 0, rhs->terms.wells * sizeof *wells);
    for (int64_t t = is_summed ? rhs->terms.first_of_wells : 0; t < rhs->terms.count; t++) {
        const Term *term = &rhs->terms.term[t];
        const double pressure = above_datum ? case_term_pressure(&a->problem->regions, rhs, term) : term->pressure;
        double *entry = term->to_unknown ? &wells[term->well] : &cells[layout_index(a->sweeper->layout, term->cell)];
        *entry += (term->rate + term->conductance * pressure) / rhs->unit;
    }
    comm_sum(a->sweeper->context, wells, rhs->terms.wells);
    cross_terms_load(a, rhs, above_datum, set, name);
}

typedef struct {
    const Result *result;
    double unit;
    VectorName name;
} Unbalanced;

static void load_batch_imbalance(Visit *visit) {
    const Unbalanced *from = visit->data;
    const size_t lanes = visit->layout->lanes;
    double *x = memset(visit->part[from->name], 0, visit->length * sizeof *x);
    for (int lane = 0; lane < visit->batch->count; lane++) {
        result_box_imbalance(from->result, visit->batch->leaf[lane]->cells, visit->work->cells);
        for (size_t c = 0; c < (size_t)visit->batch->shape->cells; c++)
            x[c * lanes + lane] = visit->work->cells[c] / from->unit;
    }
}

void load_imbalance(const Operator *a, const Case *rhs, VectorSet *set, VectorName name) {
    double *wells = memset(vector_wells(set, name), 0, rhs->terms.wells * sizeof *wells);
    sweep_all(a->sweeper, "imbalance", load_batch_imbalance, set, &(Unbalanced){&rhs->result, rhs->unit, name});
    FOR_WELL_TERMS (term, &rhs->terms)
        wells[term->well] += result_well_imbalance(&rhs->result, term) / rhs->unit;
    comm_sum(a->sweeper->context, wells, rhs->terms.wells);
}

static void load_well_pressures(const Operator *a, const Case *rhs, double *wells) {
    memset(wells, 0, rhs->terms.wells * sizeof *wells);
    FOR_WELL_TERMS (term, &rhs->terms) {
        const double pressure = rhs->result.well_pressure[term->well];
        if (term->is_head && term->to_unknown && isfinite(pressure))
            wells[term->well] = (pressure - rhs->datum[regions_piece(&a->problem->regions, term->cell)]) / rhs->unit;
    }
    comm_sum(a->sweeper->context, wells, rhs->terms.wells);
}

void load_check_residual(const Operator *a, VectorSet *set, Case *rhs) {
    if (rhs->norm == 0) {
        load_case(a, rhs, false, set, SCRATCH);
        rhs->norm = operator_norm(a, set, SCRATCH);
    }
    load_case(a, rhs, true, set, SCRATCH);
    load_pressures(a, rhs, rhs->result.pressure, set, CORRECTION);
    load_well_pressures(a, rhs, vector_wells(set, CORRECTION));
    const double residual = operator_residual(a, set, CORRECTION, SCRATCH);
    rhs->residual = rhs->norm > 0 ? residual / rhs->norm : residual;
}

double load_least_residual(const Operator *a, const Case *rhs, VectorSet *set) {
    load_rates(a, rhs, rhs->result.pressure, set, CORRECTION);
    return DBL_EPSILON * (1 + operator_gross_norm(a, set, CORRECTION) / rhs->norm);
}
