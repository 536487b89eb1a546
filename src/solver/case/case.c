/* From a model's right-hand side to the solver's vectors. */
#include "solver/case/case.h"

#include <math.h>
#include <string.h>

int case_create(const Model *model, const Problem *problem, const double *guess, Case *rhs) {
    *rhs = (Case){.arena = {.context = model->context}};
    TRY(drive_gather(&rhs->arena, model, &problem->rock, &rhs->drive));
    TRY(regions_survey(&rhs->arena, &problem->regions, &problem->rock, &rhs->drive, &rhs->facts));
    if (!guess)
        return MRCM_OK;
    rhs->guess = arena_take(&rhs->arena, box_size(problem->rock.own), sizeof *rhs->guess);
    return comm_move(model->context, guess, model->block, model->block, rhs->guess, problem->rock.own);
}

void case_release(Case *rhs) {
    mrcm_report_destroy(rhs->report);
    arena_release(&rhs->arena);
    *rhs = (Case){0};
}

static double datum_at(const Hierarchy *hierarchy, const Case *rhs, const int at[3]) {
    return rhs->datum[regions_piece(&hierarchy->problem.regions, at)];
}

void case_visit_terms(const Hierarchy *hierarchy, const Case *rhs, bool above_datum, TermVisitor *visit, void *data) {
    const Rock *rock = &hierarchy->problem.rock;
    for (int side = 0; side < 6; side++) {
        const double *value = rhs->drive.boundary[side];
        const Box faces = value ? box_boundary(rock->own, rock->grid, side) : (Box){0};
        FOR_BOX (at, faces) {
            const double given = *value++, half = rock_half(rock, side, box_index(rock->box, at));
            if (rock->fixed[side] && half > 0)
                visit(data, &(Term){at, side, -1, half, given - (above_datum ? datum_at(hierarchy, rhs, at) : 0), 0});
            if (!rock->fixed[side] && given != 0)
                visit(data, &(Term){at, side, -1, 0, 0, given});
        }
    }
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        if (rock->bore[perforation->well].control != MRCM_BHP || !box_holds(rock->own, perforation->cell))
            continue;
        const double datum = above_datum ? datum_at(hierarchy, rhs, perforation->cell) : 0;
        visit(data, &(Term){perforation->cell, -1, p, perforation->conductance,
                            rhs->drive.target[perforation->well] - datum, 0});
    }
}

static double term_value(const Term *term) {
    return term->rate + term->conductance * term->pressure;
}

static void track_largest(void *data, const Term *term) {
    *(double *)data = MAX(*(double *)data, fabs(term_value(term)));
}

static int choose_unit(const Hierarchy *hierarchy, Case *rhs) {
    const Rock *rock = &hierarchy->problem.rock;
    double largest = 0;
    case_visit_terms(hierarchy, rhs, false, track_largest, &largest);
    case_visit_terms(hierarchy, rhs, true, track_largest, &largest);
    for (int64_t c = 0, cells = rhs->drive.source ? box_size(rock->own) : 0; c < cells; c++)
        largest = MAX(largest, fabs(rhs->drive.source[c]));
    for (int w = 0; w < rock->wells; w++)
        largest = MAX(largest, rock->bore[w].control == MRCM_RATE ? fabs(rhs->drive.target[w]) : 0);
    largest = comm_max_one(hierarchy->context, largest);
    if (largest > 1e290)
        return REFUSE(hierarchy->context,
                      "the boundary values or sources give rates of %g, which would overflow: use other units",
                      largest);
    rhs->unit = largest > 1e-290 ? ldexp(1, ilogb(largest)) : 1;
    return MRCM_OK;
}

int case_prepare(const Hierarchy *hierarchy, Case *rhs) {
    const int pieces = hierarchy->problem.regions.count;
    /* The paper's patches may span several regions, which must then share their datum. */
    const bool common = hierarchy->outline.method.rule.whole;
    double minus_lowest = -INFINITY, shifted = 0;
    rhs->datum = arena_take(&rhs->arena, pieces, sizeof *rhs->datum);
    TRY(agree_on(hierarchy->context, rhs->datum ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int piece = 0; piece < pieces; piece++)
        minus_lowest = MAX(minus_lowest, rhs->facts[piece].minus_lowest);
    minus_lowest = comm_max_one(hierarchy->context, minus_lowest);
    for (int piece = 0; piece < pieces; piece++) {
        if (is_anchored(&rhs->facts[piece]))
            rhs->datum[piece] = 0 - (common ? minus_lowest : rhs->facts[piece].minus_lowest);
        if (rhs->datum[piece] != 0 || is_floating(&rhs->facts[piece]))
            shifted = 1;
    }
    rhs->shifted = comm_max_one(hierarchy->context, shifted) > 0;
    return choose_unit(hierarchy, rhs);
}

typedef struct {
    const Hierarchy *hierarchy;
    const Case *rhs;
    const double *values;
    bool is_pressure;
    VectorName name;
    double *vector;
} Loading;

static void load_batch(Visit *visit) {
    const Loading *loading = visit->data;
    const Problem *problem = &visit->hierarchy->problem;
    const size_t lanes = visit->hierarchy->layout.lanes;
    const double scale = 1 / loading->rhs->unit;
    memset(visit->part[loading->name], 0, visit->length * sizeof(double));
    for (int lane = 0; lane < visit->batch->count && loading->values; lane++) {
        const Box cells = visit->batch->leaf[lane]->cells;
        double *x = (double *)visit->part[loading->name] + lane;
        FOR_ROWS (at, cells)
            for (int64_t c = box_index(problem->rock.own, at), end = c + box_width(cells, 0); c < end;
                 c++, x += lanes) {
                const int piece = problem->regions.label ? problem->regions.label[c] : 0;
                if (piece >= 0 && problem->role[piece] != DEAD && isfinite(loading->values[c]))
                    *x = (loading->values[c] - (loading->is_pressure ? loading->rhs->datum[piece] : 0)) * scale;
            }
    }
}

void case_load_array(Hierarchy *hierarchy, const Case *rhs, const double *values, bool is_pressure, Column *column,
                     VectorName name) {
    sweep_all(hierarchy, "load a vector", load_batch, column,
              &(Loading){hierarchy, rhs, values, is_pressure, name, NULL});
}

static void add_term(void *data, const Term *term) {
    const Loading *loading = data;
    loading->vector[layout_index(&loading->hierarchy->layout, term->cell)] += term_value(term) / loading->rhs->unit;
}

void case_load(Hierarchy *hierarchy, const Case *rhs, bool above_datum, Column *column, VectorName name) {
    const Rock *rock = &hierarchy->problem.rock;
    case_load_array(hierarchy, rhs, rhs->drive.source, false, column, name);
    case_visit_terms(hierarchy, rhs, above_datum, add_term, &(Loading){hierarchy, rhs, .vector = column->vector[name]});
    for (int w = 0; w < rock->wells; w++)
        column->wells[name][w] = rock->bore[w].control == MRCM_RATE ? rhs->drive.target[w] / rhs->unit : 0;
}
