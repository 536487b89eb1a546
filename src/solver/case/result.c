#include "solver/case/result.h"

#include "base/comm.h"

#include <string.h>

int result_create(Arena *arena, Box own, const Terms *terms, double *source, size_t room, Result *result) {
    *result = (Result){.own = own, .inflow = source, .wells = terms->wells};
    TAKE(arena, result->pressure, MAX((size_t)box_size(own), room));
    for (int axis = 0; axis < 3; axis++)
        TAKE(arena, result->flux[axis], MAX((size_t)box_size(box_faces(own, axis)), room));
    TAKE(arena, result->term_rate, terms->count);
    TAKE(arena, result->well_rate, terms->wells);
    TAKE(arena, result->well_pressure, terms->wells);
    FOR_TERMS (term, terms)
        if (term->side == NO_SIDE && result->inflow == source)
            TAKE(arena, result->inflow, box_size(own));
    return MRCM_OK;
}

double *result_face(const Result *result, const int cell[3], int side) {
    const int axis = side_axis(side);
    const Box faces = box_faces(result->own, axis);
    return result->flux[axis] + box_index(faces, cell) + side_is_high(side) * box_stride(faces, axis);
}

void result_place_terms(Context *context, const Terms *terms, const double *source, Result *result) {
    if (source && result->inflow != source)
        memcpy(result->inflow, source, box_size(result->own) * sizeof *source);
    FOR_TERMS (term, terms)
        if (term->side == NO_SIDE && !source)
            result->inflow[box_index(result->own, term->cell)] = 0;
    memset(result->well_rate, 0, terms->wells * sizeof *result->well_rate);
    FOR_TERMS (term, terms) {
        const double rate = result->term_rate[term - terms->term];
        if (term->side == NO_SIDE)
            result->inflow[box_index(result->own, term->cell)] += rate;
        else
            *result_face(result, term->cell, term->side) = 0 - side_sign(term->side) * rate;
        if (term->well != NO_WELL)
            result->well_rate[term->well] += rate;
    }
    comm_sum(context, result->well_rate, terms->wells);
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
