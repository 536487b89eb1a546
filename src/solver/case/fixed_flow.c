#include "solver/case/fixed_flow.h"

#include <string.h>

static void open_terms(const Terms *terms, Result *result) {
    for (int64_t t = 0; t < terms->count && terms->term[t].kind == FIXED_TERM; t++) {
        const Term *term = &terms->term[t];
        result->inflow[box_index(result->own, term->cell)] -= result->term_rate[t];
        if (term->face != NO_SIDE)
            *result_face(result, term->cell, term->face) = 0 - side_sign(term->face) * result->term_rate[t];
    }
}

/* A face's term lies on its free cell's rank. */
static void open_borders(const Problem *problem, const Terms *terms, Result *result) {
    const Borders *borders = &problem->regions.borders;
    const Border *const end = borders->border + borders->count;
    for (const Border *border = borders->border; border < end; border++)
        FOR_BOX (at, border->cells)
            border->mine[box_index(border->cells, at)] = *result_face(result, at, border->side);
    borders_swap(problem->rock.arena.context, borders);
    for (const Border *border = borders->border; border < end; border++)
        FOR_BOX (at, border->cells)
            if (cell_is_fixed(&problem->fixed, terms->fixed, at))
                *result_face(result, at, border->side) = border->theirs[box_index(border->cells, at)];
}

/* Its pressure, and the faces to other fixed cells. */
static void open_cell(const Rock *rock, const double *pressure, const int at[3], Result *result) {
    const int64_t cell = box_index(rock->box, at);
    if (rock_strength(rock, cell) > 0)
        result->pressure[box_index(result->own, at)] = pressure[cell];
    for (int side = 0; side < 6; side++) {
        const int64_t stride = box_stride(rock->box, side_axis(side)), low = cell - !side_is_high(side) * stride;
        if (box_holds(rock->box, box_shifted(box_around(at), side).lo) &&
            !isnan(pressure[low] - pressure[low + stride]))
            *result_face(result, at, side) =
                rock_face(rock, side_axis(side), low, stride) * (pressure[low] - pressure[low + stride]);
    }
}

/* Of a link with a fixed end, from the rates that each end's rank has found. */
static double rate_of(const OwnLink *link, const double pressure[2], const double found[2]) {
    if (link->is_passage)
        return 0;
    return isnan(pressure[0] - pressure[1]) ? found[0] + found[1]
                                            : link->transmissibility * (pressure[0] - pressure[1]);
}

static int open_links(Arena *arena, const FixedCells *fixed, const Terms *terms, Result *result) {
    const OwnLinks *links = &fixed->links;
    const double *free_rate = result->link_rate, *term_rate = result->term_rate;
    double(*found)[2] = arena_take(arena, links->count, sizeof *found);
    result->link_rate = arena_take(arena, links->count, sizeof *result->link_rate);
    TRY(agree_on(arena->context, own_links_copy(arena, links, &result->links)));
    for (int64_t l = 0; l < links->count; l++) {
        const int end = link_term_end(fixed, terms->fixed, l);
        if (end >= 0)
            found[l][end] = (end ? 1 : -1) * *term_rate++;
    }
    own_links_swap(arena->context, links, 1, found[0]);
    for (int64_t l = 0; l < links->count; l++) {
        const OwnLink *link = &result->links.link[l];
        const double *pressure = terms->fixed.end[l];
        if (link_is_free(terms->fixed, l)) {
            result->link_rate[l] = *free_rate++;
            continue;
        }
        result->link_rate[l] = rate_of(link, pressure, found[l]);
        result_place_link(link, result);
        for (int end = 0; end < 2; end++)
            if (end_is_own(links, link, end) && !isnan(pressure[end]))
                result->pressure[box_index(result->own, link->cell[end])] = pressure[end];
    }
    return MRCM_OK;
}

int result_open_fixed_cells(Arena *arena, const Problem *problem, const Terms *terms, Result *result) {
    const Rock *rock = &problem->fixed.rock;
    const double *pressure = terms->fixed.cell;
    if (!pressure)
        return MRCM_OK;
    open_terms(terms, result);
    open_borders(problem, terms, result);
    FOR_ROWS (at, rock->own)
        for (int64_t c = box_index(rock->box, at); at[0] < rock->own.hi[0]; at[0]++, c++)
            if (!isnan(pressure[c]))
                open_cell(rock, pressure, at, result);
    return open_links(arena, &problem->fixed, terms, result);
}

static int copy_array(Arena *arena, int64_t count, double **values) {
    const double *original = *values;
    if (!original)
        return MRCM_OK;
    TAKE(arena, *values, count);
    memcpy(*values, original, count * sizeof *original);
    return MRCM_OK;
}

int result_close_between_fixed(Arena *arena, Box box, FixedPressures fixed, Result *result) {
    for (int axis = 0; axis < 3; axis++)
        TRY(copy_array(arena, box_size(box_faces(result->own, axis)), &result->flux[axis]));
    TRY(copy_array(arena, box_size(result->own), &result->inflow));
    TRY(copy_array(arena, result->links.count, &result->link_rate));
    FOR_BOX (at, result->own)
        for (int side = 0; side < 6 && !isnan(fixed.cell[box_index(box, at)]); side++) {
            const Box next = box_shifted(box_around(at), side);
            if (box_holds(box, next.lo) && !isnan(fixed.cell[box_index(box, next.lo)]))
                *result_face(result, at, side) = 0;
        }
    for (int64_t l = 0; l < result->links.count; l++)
        if (!isnan(fixed.end[l][0] + fixed.end[l][1]) && !result->links.link[l].is_passage) {
            result->link_rate[l] = -result->link_rate[l];
            result_place_link(&result->links.link[l], result);
            result->link_rate[l] = 0;
        }
    return MRCM_OK;
}
