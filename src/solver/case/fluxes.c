/* A whole solution as a result: its pressures in natural order, and from those its fluxes. */
#include "solver/case/case.h"

#include "base/timeline.h"

#include <string.h>

static void copy_leaf(const Layout *layout, const Leaf *leaf, const double *vector, double unit, Result *result) {
    const size_t lanes = leaf->batch < 0 ? 0 : layout->lanes;
    const double *x = leaf->batch < 0 ? layout->zeros : vector + layout->batch[leaf->batch].offset + leaf->lane;
    const int width = box_width(leaf->cells, 0);
    FOR_ROWS (at, leaf->cells) {
        double *row = result->pressure + box_index(result->own, at);
        for (int i = 0; i < width; i++, x += lanes)
            row[i] = unit * *x;
    }
}

/* What flows out through a side of the grid, less the drive's part. Borders are set later. */
static double outer_flux(const Rock *rock, int side, int64_t cell, double pressure) {
    return rock->fixed[side] ? (side % 2 ? 1 : -1) * rock_half(rock, side, cell) * pressure : 0;
}

/* The low faces of one row of cells, and its high faces where they end the rank's box. */
static void set_row(const Rock *rock, int axis, const int at[3], Result *result) {
    const Box own = result->own;
    const int64_t cell = box_index(rock->box, at), step = box_stride(rock->box, axis), back = box_stride(own, axis);
    const int width = box_width(own, 0);
    const int first = axis == 0 ? 1 : at[axis] == own.lo[axis] ? width : 0;
    const int last = axis == 0 ? width - 1 : at[axis] + 1 == own.hi[axis] ? 0 : width;
    const double *p = result->pressure + box_index(own, at);
    double *low = result_face(result, at, 2 * axis), *high = result_face(result, at, 2 * axis + 1);
    for (int i = 0; i < first; i++)
        low[i] = outer_flux(rock, 2 * axis, cell + i, p[i]);
    if (first < width)
        rock_faces(rock, axis, cell + first - step, width - first, low + first);
#pragma omp simd
    for (int i = first; i < width; i++)
        low[i] *= p[i - back] - p[i];
    for (int i = last; i < width; i++)
        high[i] = outer_flux(rock, 2 * axis + 1, cell + i, p[i]);
}

static void set_borders(const Hierarchy *hierarchy, Result *result) {
    const Rock *rock = &hierarchy->problem.rock;
    const Borders *borders = &hierarchy->problem.regions.borders;
    const Border *const end = borders->border + borders->count;
    for (const Border *border = borders->border; border < end; border++)
        box_copy(border->cells, sizeof(double), result->pressure, result->own, border->mine, border->cells);
    borders_swap(hierarchy->context, borders);
    for (const Border *border = borders->border; border < end; border++) {
        const int axis = border->side / 2, high = border->side % 2;
        const int64_t step = box_stride(rock->box, axis);
        FOR_BOX (at, border->cells) {
            const int64_t f = box_index(border->cells, at), low = box_index(rock->box, at) - (high ? 0 : step);
            *result_face(result, at, border->side) =
                (high ? 1 : -1) * rock_face(rock, axis, low, step) * (border->mine[f] - border->theirs[f]);
        }
    }
}

void result_set(Hierarchy *hierarchy, const Column *column, Case *rhs) {
    const Layout *layout = &hierarchy->layout;
    const Box own = rhs->result.own;
    const int64_t leaves = box_size(layout->leaves), rows = box_is_empty(own) ? 0 : box_size(own) / box_width(own, 0);
    const double start = wall_time();
#pragma omp parallel num_threads(hierarchy->workspaces)
    {
#pragma omp for schedule(static)
        for (int64_t l = 0; l < leaves; l++)
            copy_leaf(layout, &layout->leaf[l], column->vector[P], rhs->unit, &rhs->result);
#pragma omp for schedule(static)
        for (int64_t row = 0; row < rows; row++) {
            int at[3];
            box_position(own, row * box_width(own, 0), at);
            for (int axis = 0; axis < 3; axis++)
                set_row(&hierarchy->problem.rock, axis, at, &rhs->result);
        }
    }
    timeline_add(hierarchy->context, "fluxes", start, 0);
    set_borders(hierarchy, &rhs->result);
    result_add_drive(hierarchy, rhs);
    result_add_wells(hierarchy, NULL, column->wells[P], rhs);
}
