#include "decomposition/texture.h"

#include "base/comm.h"
#include "base/tuning.h"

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

/* A given transmissibility towards the next cell stands for both of the cell's halves. */
static double half_at(const Model *model, const int at[3], int side) {
    const Geometry *geometry = &model->geometry;
    const int64_t cell = box_index(model->block, at);
    const double *given = model->transmissibility[side_axis(side)];
    if (given && !isnan(given[cell]))
        return 2 * given[cell] / model->units->darcy;
    const double shape = geometry->uneven ? geometry->shape[side][cell]
                                          : 2 * geometry_area(geometry, at, side) / geometry->cell[side_axis(side)];
    return model_permeability(model, side_axis(side))[cell] * shape;
}

void sample_window(const Model *model, int window, Sample *sample) {
    const Box box = texture_window(model->grid, window, SAMPLE_WINDOW);
    for (int s = window * SAMPLES_A_WINDOW; s < (window + 1) * SAMPLES_A_WINDOW; s++)
        for (int side = 0; side < 6; side++) {
            int at[3];
            for (int axis = 0; axis < 3; axis++)
                at[axis] = box.lo[axis] + (int)(scatter(s, axis) * (box_width(box, axis) - 1));
            at[side_axis(side)] += side_is_high(side) && box_width(box, side_axis(side)) > 1;
            if (box_holds(model->block, at))
                sample->half[s][side_axis(side)][side_is_high(side)] = half_at(model, at, side_opposite(side));
        }
}

static double turned_share(const Sample *sample, const int grid[3], const double mean_reach[3]) {
    double turned = 0, active = 0;
    for (int s = 0; s < SAMPLES; s++) {
        double least = INFINITY, largest = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double reach = sqrt(sample->half[s][axis][0]) / mean_reach[axis];
            least = grid[axis] > 1 && reach > 0 ? fmin(least, reach) : least;
            largest = grid[axis] > 1 ? fmax(largest, reach) : largest;
        }
        turned += largest > TURNED_REACH * least;
        active += largest > 0;
    }
    return fmax(turned / fmax(active, 1) - SCATTERED_SHARE, 0) / (1 - SCATTERED_SHARE);
}

/* Pressure spreads as the square root of the transmissibility. */
Texture texture_from(const Sample *sample, const int grid[3]) {
    Texture texture = {{1e-9, 1e-9, 1e-9}};
    double steps = 0, pairs = 0;
    for (int s = 0; s < SAMPLES; s++) {
        double reach[3], sum = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double *half = sample->half[s][axis];
            sum += reach[axis] = grid[axis] > 1 ? sqrt(half[0]) : 0;
            if (grid[axis] == 1 || !(half[0] > 0 && half[1] > 0))
                continue;
            steps += fmin(fabs(log2(half[0]) - log2(half[1])), LARGEST_STEP);
            pairs++;
        }
        for (int axis = 0; axis < 3 && sum > 0 && isfinite(sum); axis++)
            texture.reach[axis] += reach[axis] / sum;
        texture.open += (sum > 0) / (double)SAMPLES;
    }
    const double total = texture.reach[0] + texture.reach[1] + texture.reach[2];
    for (int axis = 0; axis < 3; axis++)
        texture.reach[axis] /= total;
    texture.roughness = pairs > 0 ? fmin(pow(fmax(steps / pairs - SMOOTH_STEP, 0) / ROUGHENING_STEPS, 2), 1) : 0;
    texture.turned = turned_share(sample, grid, texture.reach);
    return texture;
}

Texture texture_of(const Model *model) {
    Sample sample = {{{{0}}}};
    for (int window = 0; window < WINDOWS; window++)
        sample_window(model, window, &sample);
    comm_sum(model->context, &sample.half[0][0][0], sizeof sample / sizeof(double));
    return texture_from(&sample, model->grid.hi);
}
