#include "decomposition/texture.h"

#include "base/comm.h"

#include <math.h>

const int SAMPLE_WINDOW[3] = {24, 24, 24};

/* Points of a low-discrepancy sequence in the unit cube. */
static double scatter(int point, int axis) {
    return fmod(0.5 + point * (const double[]){0.8191725133961645, 0.6710436067037893, 0.5497004779019703}[axis], 1);
}

Box texture_window(Box grid, int window, const int size[3]) {
    Box box;
    for (int axis = 0; axis < 3; axis++) {
        const int width = MIN(size[axis], grid.hi[axis]), centre = (int)(scatter(window, axis) * grid.hi[axis]);
        box.lo[axis] = MIN(MAX(centre - width / 2, 0), grid.hi[axis] - width);
        box.hi[axis] = box.lo[axis] + width;
    }
    return box;
}

static double half_at(const Model *model, const int at[3], int side) {
    const Geometry *geometry = &model->geometry;
    const int64_t cell = box_index(model->block, at);
    const double shape = geometry->uneven ? geometry->shape[side][cell]
                                          : 2 * geometry_area(geometry, at, side) / geometry->cell[side / 2];
    return model_permeability(model, side / 2)[cell] * shape;
}

void sample_window(const Model *model, int window, Sample *sample) {
    const Box box = texture_window(model->grid, window, SAMPLE_WINDOW);
    for (int s = window * SAMPLES_A_WINDOW; s < (window + 1) * SAMPLES_A_WINDOW; s++)
        for (int side = 0; side < 6; side++) {
            int at[3];
            for (int axis = 0; axis < 3; axis++)
                at[axis] = box.lo[axis] + (int)(scatter(s, axis) * (box_width(box, axis) - 1));
            at[side / 2] += side % 2 && box_width(box, side / 2) > 1;
            if (box_holds(model->block, at))
                sample->half[s][side / 2][side % 2] = half_at(model, at, side ^ 1);
        }
}

/* Pressure spreads as the square root of the transmissibility. Steps of under 0.4 octaves from cell to
 * cell leave one patch a sheet, and from 1.2 the patches are as many as they get. */
Texture texture_from(const Sample *sample, const int grid[3]) {
    Texture texture = {{1e-9, 1e-9, 1e-9}, 0, 0};
    double steps = 0, pairs = 0;
    for (int s = 0; s < SAMPLES; s++) {
        double reach[3], sum = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double *half = sample->half[s][axis];
            sum += reach[axis] = grid[axis] > 1 ? sqrt(half[0]) : 0;
            if (grid[axis] == 1 || !(half[0] > 0 && half[1] > 0))
                continue;
            steps += fmin(fabs(log2(half[0]) - log2(half[1])), 4);
            pairs++;
        }
        for (int axis = 0; axis < 3 && sum > 0 && isfinite(sum); axis++)
            texture.reach[axis] += reach[axis] / sum;
        texture.open += (sum > 0) / (double)SAMPLES;
    }
    const double total = texture.reach[0] + texture.reach[1] + texture.reach[2];
    for (int axis = 0; axis < 3; axis++)
        texture.reach[axis] /= total;
    texture.roughness = pairs > 0 ? fmin(pow(fmax(steps / pairs - 0.4, 0) / 0.8, 2), 1) : 0;
    return texture;
}

Texture texture_of(const Model *model) {
    Sample sample = {{{{0}}}};
    for (int window = 0; window < WINDOWS; window++)
        sample_window(model, window, &sample);
    comm_sum(model->context, &sample.half[0][0][0], sizeof sample / sizeof(double));
    return texture_from(&sample, model->grid.hi);
}

enum { SHORTEST_EDGE = 3, LONGEST_EDGE = 40, MOST_CELLS = 3000 };

/* About `cells` / `edge` parts; a count that divides the cells is preferred, since it gives one shape. */
static int parts_for(int cells, double edge) {
    const double ideal = cells / fmin(fmax(edge, SHORTEST_EDGE), LONGEST_EDGE);
    const int nearest = MAX((int)lround(ideal), 1);
    for (int width = (int)(cells / ideal); width <= (int)(cells / ideal) + 1; width++)
        if (cells % width == 0 && fabs((double)cells / width / ideal - 1) < 0.1)
            return cells / width;
    return nearest;
}

static void sort_three(double x[3]) {
    const double least = fmin(x[0], fmin(x[1], x[2])), most = fmax(x[0], fmax(x[1], x[2]));
    x[1] = x[0] + x[1] + x[2] - least - most;
    x[0] = least;
    x[2] = most;
}

/* Nanoseconds a cell, fitted to measurements; only the proportions matter. A leaf costs as its flops,
 * plus a fixed amount; the merges as the cube of the unknowns on the grid's cross-section. */
static double cost_of(const Tiling *tiling, double merge_factor) {
    double edge[3], count[3];
    for (int axis = 0; axis < 3; axis++)
        edge[axis] = tiling->cells[axis] / (count[axis] = tiling->leaves[axis]);
    sort_three(edge);
    sort_three(count);
    const double volume = edge[0] * edge[1] * edge[2], cells = volume * count[0] * count[1] * count[2];
    return 1.1 * fmin(volume, 2 * pow(edge[0] * edge[1], 1.5)) + 7000 / volume +
           0.3 * merge_factor * pow(count[0] * count[1], 3) * count[2] / count[1] / cells;
}

Tiling default_tiling(const int cells[3], Texture texture, double fineness) {
    const double merge_factor = (1 + 30 * texture.roughness) * pow(fmax(texture.open, 0.1), 1.5) * pow(fineness, 3);
    Tiling best = {0};
    double least = INFINITY;
    for (int step = 0; step < 200; step++) {
        Tiling tiling;
        double volume = 1;
        for (int axis = 0; axis < 3; axis++) {
            tiling.cells[axis] = cells[axis];
            tiling.leaves[axis] = parts_for(cells[axis], 6 * pow(1.05, step) * texture.reach[axis]);
            volume *= tiling_width(&tiling, axis);
        }
        if (step > 0 && volume > MOST_CELLS)
            break;
        if (cost_of(&tiling, merge_factor) >= least)
            continue;
        least = cost_of(&tiling, merge_factor);
        best = tiling;
    }
    return best;
}
