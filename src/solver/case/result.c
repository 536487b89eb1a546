/* From the solver's vectors to pressures and fluxes in natural order. */
#include "solver/case/case.h"
#include "solver/operator/operator.h"

#include <math.h>
#include <string.h>

static int take_arrays(const Rock *rock, size_t room, Case *rhs) {
    Result *result = &rhs->result;
    *result = (Result){
        .own = rock->own, .source = rhs->drive.source, .wells = rock->wells, .perforations = rock->perforations};
    TAKE(&rhs->arena, result->pressure, MAX((size_t)box_size(rock->own), room));
    for (int axis = 0; axis < 3; axis++)
        TAKE(&rhs->arena, result->flux[axis], MAX((size_t)box_size(box_faces(rock->own, axis)), room));
    TAKE(&rhs->arena, result->perforation, rock->perforations);
    TAKE(&rhs->arena, result->perforation_rate, 2 * (size_t)rock->perforations);
    TAKE(&rhs->arena, result->well_pressure, rock->wells);
    if (rock->wells == 0)
        return MRCM_OK;
    memcpy(result->perforation, rock->perforation, rock->perforations * sizeof(Perforation));
    TAKE(&rhs->arena, result->source, box_size(rock->own));
    if (rhs->drive.source)
        memcpy(result->source, rhs->drive.source, box_size(rock->own) * sizeof(double));
    return MRCM_OK;
}

int result_create(const Hierarchy *hierarchy, size_t room, Case *rhs) {
    return agree_on(hierarchy->context, take_arrays(&hierarchy->problem.rock, room, rhs));
}

static void add_pressures(const Leaf *leaf, const double *x, size_t lanes, double unit, Result *result) {
    const int width = box_width(leaf->cells, 0);
    FOR_ROWS (at, leaf->cells) {
        double *row = result->pressure + box_index(result->own, at);
        for (int i = 0; i < width; i++, x += lanes)
            row[i] += unit * *x;
    }
}

/* `rate` has the leaf's faces normal to `axis`, towards the higher index. */
static void add_fluxes(const Leaf *leaf, int axis, const double *rate, size_t lanes, double unit, Result *result) {
    const Box faces = box_faces(leaf->cells, axis), all = box_faces(result->own, axis);
    const int width = box_width(faces, 0);
    FOR_ROWS (at, faces) {
        double *row = result->flux[axis] + box_index(all, at);
        for (int i = 0; i < width; i++, rate += lanes)
            row[i] += unit * *rate;
    }
}

/* The rate through every face of the batch, laid out as its transmissibilities. */
static void find_rates(const Visit *visit, const double *x, const double *outflow, double *rate) {
    const Layout *layout = &visit->hierarchy->layout;
    const Batch *batch = visit->batch;
    const Shape *shape = batch->shape;
    const size_t lanes = layout->lanes;
    for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++) {
        const double *t = batch->t + face->t * lanes, *low = x + face->cell[0] * lanes,
                     *high = x + face->cell[1] * lanes;
        double *out = rate + face->t * lanes;
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++)
            out[lane] = t[lane] * (low[lane] - high[lane]);
    }
    for (int side = 0; side < 6; side++)
        for (int lane = 0; lane < batch->count; lane++) {
            const Leaf *leaf = batch->leaf[lane];
            const bool on_boundary = leaf_on_boundary(layout, leaf, side);
            const bool on_edge =
                leaf->at[side / 2] == (side % 2 ? layout->leaves.hi[side / 2] - 1 : layout->leaves.lo[side / 2]);
            const double share = (side % 2 ? 1 : -1) * (on_edge ? 1 : 0.5);
            for (size_t f = shape->side_start[side]; f < (size_t)shape->side_start[side + 1]; f++) {
                const size_t face = shape->side_t[f] * lanes + lane;
                rate[face] = share * (on_boundary ? batch->t[face] * x[shape->side_cell[f] * lanes + lane]
                                                  : outflow[f * lanes + lane]);
            }
        }
}

void result_add_batch(const Visit *visit, const double *x, const double *outflow, Case *rhs) {
    const Batch *batch = visit->batch;
    const Layout *layout = &visit->hierarchy->layout;
    double *rate = visit->work->faces;
    find_rates(visit, x, outflow, rate);
    for (int lane = 0; lane < batch->count; lane++) {
        add_pressures(batch->leaf[lane], x + lane, layout->lanes, rhs->unit, &rhs->result);
        for (int axis = 0; axis < 3; axis++)
            if (!layout->flat[axis])
                add_fluxes(batch->leaf[lane], axis, rate + (size_t)batch->shape->t_start[axis] * layout->lanes + lane,
                           layout->lanes, rhs->unit, &rhs->result);
    }
}

double *result_face(const Result *result, const int cell[3], int side) {
    const Box faces = box_faces(result->own, side / 2);
    return result->flux[side / 2] + box_index(faces, cell) + side % 2 * box_stride(faces, side / 2);
}

void result_average_borders(const Hierarchy *hierarchy, Result *result) {
    const Borders *borders = &hierarchy->problem.regions.borders;
    for (int receiving = 0; receiving < 2; receiving++) {
        if (receiving)
            borders_swap(hierarchy->context, borders);
        for (const Border *border = borders->border; border < borders->border + borders->count; border++)
            FOR_BOX (at, border->cells) {
                const int64_t f = box_index(border->cells, at);
                if (receiving)
                    *result_face(result, at, border->side) = (border->mine[f] + border->theirs[f]) / 2;
                else
                    border->mine[f] = *result_face(result, at, border->side);
            }
    }
}

/* New rates gather in the second half of perforation_rate until all ranks have summed them. */
static double *new_perforation_rates(const Result *result) {
    return result->perforation_rate + result->perforations;
}

static void add_term(void *data, const Term *term) {
    Result *result = data;
    const double inflow = term->rate + term->conductance * term->pressure;
    if (term->side < 0)
        new_perforation_rates(result)[term->perforation] += inflow;
    else
        *result_face(result, term->cell, term->side) += term->side % 2 ? -inflow : inflow;
}

void result_add_drive(const Hierarchy *hierarchy, Case *rhs) {
    case_visit_terms(hierarchy, rhs, true, add_term, &rhs->result);
}

void result_add_wells(Hierarchy *hierarchy, const double *x, const double *well_pressure, Case *rhs) {
    Result *result = &rhs->result;
    double *rate = new_perforation_rates(result);
    for (int p = 0; p < result->perforations; p++) {
        const Perforation *perforation = &result->perforation[p];
        if (!box_holds(result->own, perforation->cell) || problem_role(&hierarchy->problem, perforation->cell) == DEAD)
            continue;
        const int64_t cell = box_index(result->own, perforation->cell);
        const double pressure =
            x ? rhs->unit * x[layout_index(&hierarchy->layout, perforation->cell)] : result->pressure[cell];
        rate[p] += perforation->conductance * (rhs->unit * well_pressure[perforation->well] - pressure);
        result->source[cell] += rate[p];
    }
    comm_sum(hierarchy->context, rate, result->perforations);
    for (int p = 0; p < result->perforations; p++) {
        result->perforation_rate[p] += rate[p];
        rate[p] = 0;
    }
    for (int w = 0; w < hierarchy->problem.rock.wells; w++)
        result->well_pressure[w] += rhs->unit * well_pressure[w];
}

void result_imbalance(const Result *result, const int at[3], int count, double *imbalance) {
    const double *west = result_face(result, at, MRCM_XMIN), *south = result_face(result, at, MRCM_YMIN),
                 *north = result_face(result, at, MRCM_YMAX);
    const double *below = result_face(result, at, MRCM_ZMIN), *above = result_face(result, at, MRCM_ZMAX);
    const double *source = result->source ? result->source + box_index(result->own, at) : NULL;
    for (int i = 0; i < count; i++)
        imbalance[i] =
            (west[i] - west[i + 1]) + (south[i] - north[i]) + (below[i] - above[i]) + (source ? source[i] : 0);
}

void result_leaf_imbalance(const Result *result, const Leaf *leaf, double *imbalance) {
    FOR_ROWS (at, leaf->cells)
        result_imbalance(result, at, box_width(leaf->cells, 0), imbalance + box_index(leaf->cells, at));
}

static double worst_imbalance(const Result *result, int threads) {
    enum { STRETCH = 256 };
    const Box own = result->own;
    const int64_t rows = box_is_empty(own) ? 0 : box_stride(own, 2) / box_width(own, 0) * box_width(own, 2);
    double worst = 0;
#pragma omp parallel for num_threads(threads) reduction(max : worst)
    for (int64_t row = 0; row < rows; row++) {
        int at[3];
        double imbalance[STRETCH];
        for (box_position(own, row * box_width(own, 0), at); at[0] < own.hi[0]; at[0] += STRETCH) {
            const int count = MIN(STRETCH, own.hi[0] - at[0]);
            result_imbalance(result, at, count, imbalance);
            for (int i = 0; i < count; i++)
                if (!(fabs(imbalance[i]) <= worst))
                    worst = isnan(imbalance[i]) ? INFINITY : fabs(imbalance[i]);
        }
    }
    return worst;
}

double result_well_rate(const Result *result, int well) {
    double rate = 0;
    for (int p = 0; p < result->perforations; p++)
        rate += result->perforation[p].well == well ? result->perforation_rate[p] : 0;
    return rate;
}

void result_measure(const Hierarchy *hierarchy, Case *rhs) {
    const Rock *rock = &hierarchy->problem.rock;
    Balance *balance = &rhs->balance;
    *balance = (Balance){0};
    for (int side = 0; side < 6; side++) {
        const Box faces = rhs->drive.boundary[side] ? box_boundary(rock->own, rock->grid, side) : (Box){0};
        FOR_BOX (at, faces) {
            const double inflow = (side % 2 ? -1 : 1) * *result_face(&rhs->result, at, side);
            balance->outflow[side] -= inflow;
            balance_add(balance, inflow);
        }
    }
    for (int64_t c = 0, cells = rhs->drive.source ? box_size(rock->own) : 0; c < cells; c++)
        balance_add(balance, rhs->drive.source[c]);
    comm_sum(hierarchy->context, (double *)balance, sizeof *balance / sizeof(double));
    for (int w = 0; w < rock->wells; w++)
        balance_add(balance, result_well_rate(&rhs->result, w));
    balance->worst_cell = comm_max_one(hierarchy->context, worst_imbalance(&rhs->result, hierarchy->context->threads));
}

/* A floating region's datum becomes whatever gives it a mean pressure of zero. */
static int centre_floating_regions(const Hierarchy *hierarchy, Case *rhs) {
    const Regions *regions = &hierarchy->problem.regions;
    double *sums = arena_take(&rhs->arena, 2 * (size_t)regions->count, sizeof *sums);
    TRY(agree_on(hierarchy->context, sums ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int64_t c = 0, cells = box_size(regions->own); c < cells; c++) {
        const ptrdiff_t piece = regions->label ? regions->label[c] : 0;
        if (piece < 0)
            continue;
        sums[2 * piece] += rhs->result.pressure[c];
        sums[2 * piece + 1]++;
    }
    TRY(regions_sum_floating(regions, rhs->facts, 2, sums));
    for (ptrdiff_t piece = 0; piece < regions->count; piece++)
        if (is_floating(&rhs->facts[piece]))
            rhs->datum[piece] = -sums[2 * piece] / sums[2 * piece + 1];
    return MRCM_OK;
}

/* What turns a piece's pressures into the returned ones: NaN if this case has nothing to say about it. */
static double level_of(const Case *rhs, int piece) {
    return piece >= 0 && (is_anchored(&rhs->facts[piece]) || is_floating(&rhs->facts[piece])) ? rhs->datum[piece] : NAN;
}

int result_finish(const Hierarchy *hierarchy, Case *rhs) {
    const Rock *rock = &hierarchy->problem.rock;
    const Regions *regions = &hierarchy->problem.regions;
    Result *result = &rhs->result;
    if (rhs->shifted)
        TRY(centre_floating_regions(hierarchy, rhs));
    const bool as_it_is = !regions->label && regions->count > 0 && level_of(rhs, 0) == 0;
    for (int64_t c = 0, cells = as_it_is ? 0 : box_size(result->own); c < cells; c++)
        result->pressure[c] += level_of(rhs, regions->label ? regions->label[c] : 0);
    for (int w = 0; w < rock->wells; w++) {
        const int *head = rock->perforation[rock->bore[w].head].cell;
        if (!box_holds(rock->own, head))
            result->well_pressure[w] = 0;
        else if (rock->bore[w].control == MRCM_BHP)
            result->well_pressure[w] = rhs->drive.target[w];
        else
            result->well_pressure[w] += level_of(rhs, regions_piece(regions, head));
    }
    comm_sum(hierarchy->context, result->well_pressure, rock->wells);
    return MRCM_OK;
}

void result_check_residual(Hierarchy *hierarchy, Column *column, Case *rhs) {
    const Rock *rock = &hierarchy->problem.rock;
    double *wells = column->wells[X];
    case_load(hierarchy, rhs, false, column, T);
    rhs->norm = operator_norm(hierarchy, column, T);
    case_load(hierarchy, rhs, true, column, T);
    case_load_array(hierarchy, rhs, rhs->result.pressure, true, column, X);
    for (int w = 0; w < rock->wells; w++) {
        const int *head = rock->perforation[rock->bore[w].head].cell;
        const bool mine =
            box_holds(rock->own, head) && rock->bore[w].control == MRCM_RATE && isfinite(rhs->result.well_pressure[w]);
        wells[w] = mine
                       ? (rhs->result.well_pressure[w] - rhs->datum[regions_piece(&hierarchy->problem.regions, head)]) /
                             rhs->unit
                       : 0;
    }
    comm_sum(hierarchy->context, wells, rock->wells);
    const double residual = operator_residual(hierarchy, column, X, T);
    rhs->residual = rhs->norm > 0 ? residual / rhs->norm : residual;
}
