#include "solver/case/result.h"

#include "base/comm.h"

#include <math.h>
#include <string.h>

int result_create(Arena *arena, const Problem *problem, const Terms *terms, double *source, size_t room,
                  Result *result) {
    const Box own = problem->rock.own;
    bool has_inflow = problem->links.count > 0 || problem->fixed.any;
    *result = (Result){.own = own, .inflow = source, .wells = terms->wells};
    TAKE(arena, result->pressure, MAX((size_t)box_size(own), room));
    for (int axis = 0; axis < 3; axis++)
        TAKE(arena, result->flux[axis], MAX((size_t)box_size(box_faces(own, axis)), room));
    TAKE(arena, result->term_rate, terms->count);
    TAKE(arena, result->well_rate, terms->wells);
    TAKE(arena, result->well_pressure, terms->wells);
    TRY(own_links_copy(arena, &problem->links, &result->links));
    TAKE(arena, result->link_rate, result->links.count);
    FOR_TERMS (term, terms)
        has_inflow |= term->side == NO_SIDE;
    if (has_inflow)
        TAKE(arena, result->inflow, box_size(own));
    return MRCM_OK;
}

double *result_face(const Result *result, const int cell[3], int side) {
    const int axis = side_axis(side);
    const Box faces = box_faces(result->own, axis);
    return result->flux[axis] + box_index(faces, cell) + side_is_high(side) * box_stride(faces, axis);
}

static double *inflow_at(const Result *result, const int cell[3]) {
    return &result->inflow[box_index(result->own, cell)];
}

/* Without sources, only the cells of terms and links are touched. */
static void reset_inflow(const Terms *terms, const double *source, const Result *result) {
    if (source) {
        if (result->inflow != source)
            memcpy(result->inflow, source, box_size(result->own) * sizeof *source);
        return;
    }
    FOR_TERMS (term, terms)
        if (term->side == NO_SIDE)
            *inflow_at(result, term->cell) = 0;
    FOR_LINKS (link, &result->links)
        for (int end = 0; end < 2; end++)
            if (end_is_own(&result->links, link, end))
                *inflow_at(result, link->cell[end]) = 0;
}

void result_place_link(const OwnLink *link, const Result *result) {
    for (int end = 0; end < 2; end++)
        if (end_is_own(&result->links, link, end))
            *inflow_at(result, link->cell[end]) += (end ? 1 : -1) * result->link_rate[link - result->links.link];
}

void result_place_terms(Context *context, const Terms *terms, const double *source, Result *result) {
    reset_inflow(terms, source, result);
    FOR_LINKS (link, &result->links)
        result_place_link(link, result);
    memset(result->well_rate, 0, terms->wells * sizeof *result->well_rate);
    FOR_TERMS (term, terms) {
        const double rate = result->term_rate[term - terms->term];
        if (term->side == NO_SIDE)
            *inflow_at(result, term->cell) += rate;
        else
            *result_face(result, term->cell, term->side) = 0 - side_sign(term->side) * rate;
        if (term->well != NO_WELL)
            result->well_rate[term->well] += rate;
    }
    comm_sum(context, result->well_rate, terms->wells);
}

/* Takes the flux out of the face by which a passage leaves one of its ends, and returns the rate out of that cell. */
static double take_passage_flux(const OwnLink *link, int end, const Result *result) {
    const int side = link->cell[!end][2] > link->cell[end][2] ? MRCM_ZMAX : MRCM_ZMIN;
    double *flux = result_face(result, link->cell[end], side);
    const double outflow = side_sign(side) * *flux;
    *flux = 0;
    return outflow;
}

static void close_passed_cells(const Rock *rock, const Result *result) {
    for (int64_t c = 0, cells = box_size(result->own); c < cells; c++) {
        int at[3];
        if (!rock->is_passed[c])
            continue;
        box_position(result->own, c, at);
        result->pressure[c] = NAN;
        *result_face(result, at, MRCM_ZMIN) = *result_face(result, at, MRCM_ZMAX) = 0;
    }
}

int result_close_passages(Arena *arena, const Rock *rock, Result *result) {
    const OwnLinks *links = &result->links;
    if (!rock->is_passed)
        return MRCM_OK;
    double(*outflow)[2] = arena_take(arena, links->count, sizeof *outflow);
    TRY(agree_on(arena->context, outflow ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_LINKS (link, links)
        for (int end = 0; end < 2 && link->is_passage; end++)
            if (end_is_own(links, link, end))
                outflow[link - links->link][end] = take_passage_flux(link, end, result);
    own_links_swap(arena->context, links, 1, outflow[0]);
    FOR_LINKS (link, links) {
        if (!link->is_passage)
            continue;
        result->link_rate[link - links->link] = (outflow[link - links->link][0] - outflow[link - links->link][1]) / 2;
        result_place_link(link, result);
    }
    close_passed_cells(rock, result);
    return MRCM_OK;
}

static void add_array(const double *other, int64_t count, double *values) {
    for (int64_t i = 0; i < count; i++)
        values[i] += other[i];
}

void result_add(const Result *other, int64_t terms, Result *result) {
    add_array(other->pressure, box_size(result->own), result->pressure);
    for (int axis = 0; axis < 3; axis++)
        add_array(other->flux[axis], box_size(box_faces(result->own, axis)), result->flux[axis]);
    add_array(other->term_rate, terms, result->term_rate);
    add_array(other->link_rate, result->links.count, result->link_rate);
    add_array(other->well_pressure, result->wells, result->well_pressure);
}

void result_imbalance(const Result *result, const int at[3], int count, double *imbalance) {
    const double *west = result_face(result, at, MRCM_XMIN), *south = result_face(result, at, MRCM_YMIN),
                 *north = result_face(result, at, MRCM_YMAX);
    const double *below = result_face(result, at, MRCM_ZMIN), *above = result_face(result, at, MRCM_ZMAX);
    const double *inflow = result->inflow ? result->inflow + box_index(result->own, at) : NULL;
    for (int i = 0; i < count; i++)
        imbalance[i] =
            (west[i] - west[i + 1]) + (south[i] - north[i]) + (below[i] - above[i]) + (inflow ? inflow[i] : 0);
}

void result_box_imbalance(const Result *result, Box cells, double *imbalance) {
    FOR_ROWS (at, cells)
        result_imbalance(result, at, box_width(cells, 0), imbalance + box_index(cells, at));
}
