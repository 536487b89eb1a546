#include "solver/case/fluxes.h"

#include "base/timeline.h"
#include "solver/case/cross_terms.h"

static inline double given_inflow(const Case *rhs, const Term *term, int piece, double p) {
    return term->rate + term->conductance * (term->pressure - rhs->datum[piece] - p);
}

double term_inflow(const Operator *a, const Case *rhs, const Term *term, bool driven, const VectorSet *set,
                   VectorName name) {
    const int piece = regions_piece(&a->problem->regions, term->cell);
    if (piece < 0 || a->problem->role[piece] == DEAD)
        return 0;
    const double p = rhs->unit * ((const double *)set->vector[name])[layout_index(a->sweeper->layout, term->cell)];
    if (term->to_unknown)
        return term->conductance * (rhs->unit * vector_wells(set, name)[term->well] - p);
    return driven ? given_inflow(rhs, term, piece, p) : -term->conductance * p;
}

static void add_terms_from(int64_t first, const Operator *a, bool driven, const VectorSet *set, VectorName name,
                           Case *rhs) {
    for (int64_t t = first; t < rhs->terms.count; t++)
        rhs->result.term_rate[t] += term_inflow(a, rhs, &rhs->terms.term[t], driven, set, name);
    for (int w = 0; w < rhs->terms.wells; w++)
        rhs->result.well_pressure[w] += rhs->unit * vector_wells(set, name)[w];
}

void fluxes_add_terms(const Operator *a, bool driven, const VectorSet *set, VectorName name, Case *rhs) {
    add_terms_from(0, a, driven, set, name, rhs);
}

/* Those before the wells' can be as many as the cells, and the result's pressure lies in their order. */
static void set_given_terms(const Problem *problem, Case *rhs) {
#pragma omp parallel for num_threads(rhs->arena.context->threads)
    for (int64_t t = 0; t < rhs->terms.first_of_wells; t++) {
        const Term *term = &rhs->terms.term[t];
        const int64_t cell = box_index(rhs->result.own, term->cell);
        const int piece = regions_piece_of(&problem->regions, cell);
        if (problem->role[piece] != DEAD)
            rhs->result.term_rate[t] = given_inflow(rhs, term, piece, rhs->result.pressure[cell]);
    }
}

static void copy_leaf(const Layout *layout, const Leaf *leaf, const double *vector, double unit, Result *result) {
    const size_t lanes = leaf->batch == NO_BATCH ? 0 : layout->lanes;
    const double *x = leaf->batch == NO_BATCH ? layout->zeros : vector + layout->batch[leaf->batch].offset + leaf->lane;
    const int width = box_width(leaf->cells, 0);
    FOR_ROWS (at, leaf->cells) {
        double *row = result->pressure + box_index(result->own, at);
        for (int i = 0; i < width; i++, x += lanes)
            row[i] = unit * *x;
    }
}

/* u = T (p_low - p_high) on the low faces of one row of cells. Faces at the edge of the rank's box get zero. */
static void set_row(const Rock *rock, int axis, const int at[3], Result *result) {
    const Box own = result->own;
    const int64_t cell = box_index(rock->box, at), step = box_stride(rock->box, axis), back = box_stride(own, axis);
    const int width = box_width(own, 0);
    const int first = axis == 0 ? 1 : at[axis] == own.lo[axis] ? width : 0;
    const int last = axis == 0 ? width - 1 : at[axis] + 1 == own.hi[axis] ? 0 : width;
    const double *p = result->pressure + box_index(own, at);
    double *low = result_face(result, at, 2 * axis), *high = result_face(result, at, 2 * axis + 1);
    for (int i = 0; i < first; i++)
        low[i] = 0;
    if (first < width)
        rock_faces(rock, axis, cell + first - step, width - first, low + first);
#pragma omp simd
    for (int i = first; i < width; i++)
        low[i] *= p[i - back] - p[i];
    for (int i = last; i < width; i++)
        high[i] = 0;
}

static void set_borders(Context *context, const Rock *rock, const Borders *borders, Result *result) {
    const Border *const end = borders->border + borders->count;
    for (const Border *border = borders->border; border < end; border++)
        box_copy(border->cells, sizeof(double), result->pressure, result->own, border->mine, border->cells);
    borders_swap(context, borders);
    for (const Border *border = borders->border; border < end; border++) {
        const int axis = side_axis(border->side);
        const int64_t step = box_stride(rock->box, axis), back = side_is_high(border->side) ? 0 : step;
        FOR_BOX (at, border->cells) {
            const int64_t f = box_index(border->cells, at);
            const double t = rock_face(rock, axis, box_index(rock->box, at) - back, step);
            *result_face(result, at, border->side) =
                side_sign(border->side) * t * (border->mine[f] - border->theirs[f]);
        }
    }
}

static void set_own_cells(const Operator *a, const double *solution, Case *rhs) {
    const Layout *layout = a->sweeper->layout;
    const Box own = rhs->result.own;
    const int64_t leaves = layout_leaf_count(layout), rows = box_is_empty(own) ? 0 : box_size(own) / box_width(own, 0);
#pragma omp parallel num_threads(a->sweeper->threads)
    {
#pragma omp for schedule(static)
        for (int64_t l = 0; l < leaves; l++)
            copy_leaf(layout, &layout->leaf[l], solution, rhs->unit, &rhs->result);
#pragma omp for schedule(static)
        for (int64_t row = 0; row < rows; row++) {
            int at[3];
            box_position(own, row * box_width(own, 0), at);
            for (int axis = 0; axis < 3; axis++)
                set_row(&a->problem->rock, axis, at, &rhs->result);
        }
    }
}

/* u = T (p_first - p_second) */
static void set_links(const Operator *a, VectorSet *set, Case *rhs) {
    const OwnLinks *links = &a->problem->links;
    const VectorSets one = just(set);
    const double *p = set->far[SOLUTION] + a->sweeper->layout->far_links;
    operator_fetch_links(a, &one, SOLUTION);
    for (int64_t l = 0; l < links->count && links->any; l++)
        rhs->result.link_rate[l] = links->link[l].transmissibility * rhs->unit * (p[2 * l] - p[2 * l + 1]);
}

void fluxes_of_solution(const Operator *a, VectorSet *set, Case *rhs) {
    Context *context = a->sweeper->context;
    const double start = wall_time();
    add_terms_from(rhs->terms.first_of_wells, a, true, set, SOLUTION, rhs);
    set_links(a, set, rhs);
    set_own_cells(a, set->vector[SOLUTION], rhs);
    set_given_terms(a->problem, rhs);
    timeline_add(context, "fluxes", start, 0);
    set_borders(context, &a->problem->rock, &a->problem->regions.borders, &rhs->result);
    cross_terms_add_fluxes(a, rhs);
    result_place_terms(context, &rhs->terms, rhs->source, &rhs->result);
    rhs->balance = balance_of(context, &rhs->terms, rhs->source, &rhs->result);
}
