#include "solver/options/default_leaves.h"

#include "base/tuning.h"

#include <math.h>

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

/* Over the axes that have more than one cell. */
static double geometric_mean(const int cells[3], const double x[3]) {
    double product = 1, axes = 0;
    for (int axis = 0; axis < 3; axis++) {
        product *= cells[axis] > 1 ? x[axis] : 1;
        axes += cells[axis] > 1;
    }
    return pow(product, 1 / fmax(axes, 1));
}

LeafCosts leaf_costs(Texture texture, double fineness, bool in_levels) {
    const double merge_factor = (1 + ROUGH_MERGE_COST * texture.roughness + TURNED_MERGE_COST * texture.turned) *
                                pow(fmax(texture.open, 0.1), 1.5) * pow(fineness, 3);
    return (LeafCosts){1 + TURNED_FACTOR_COST * texture.turned, merge_factor, ITERATION_COST * (1 - texture.roughness),
                       in_levels ? LEVEL_COST * (1 + TURNED_LEVEL_COST * texture.turned) : 0};
}

/* A leaf costs as its flops, plus a fixed amount; the merges as the cube of the unknowns on the grid's cross-section,
 * or with levels a fixed amount for each leaf; the iterations as the leaves' edge. */
double tiling_cost(const Tiling *tiling, LeafCosts costs) {
    double edge[3], count[3], widths[3];
    for (int axis = 0; axis < 3; axis++) {
        edge[axis] = tiling->cells[axis] / (count[axis] = tiling->leaves[axis]);
        widths[axis] = tiling_width(tiling, axis);
    }
    sort_three(edge);
    sort_three(count);
    const double volume = edge[0] * edge[1] * edge[2];
    const double merges = fmin(count[0] * count[0] * count[1], costs.levels > 0 ? LEVEL_LEAVES : INFINITY);
    return costs.levels + costs.iterations * geometric_mean(tiling->cells, widths) +
           costs.leaf_factor * FACTOR_COST * fmin(volume, 2 * pow(edge[0] * edge[1], 1.5)) +
           (LEAF_COST + MERGE_COST * costs.merge_factor * merges) / volume;
}

/* Moves each reach towards their geometric mean, by up to `factor`. */
static void even_out(const int cells[3], double factor, double reach[3]) {
    const double mean = geometric_mean(cells, reach);
    for (int axis = 0; axis < 3; axis++)
        reach[axis] = fmin(fmax(mean, reach[axis] / factor), reach[axis] * factor);
}

/* Tries leaves of the rock's own proportions, a fortieth longer each time. */
Tiling default_tiling(const int cells[3], Texture texture, LeafCosts costs) {
    Tiling best = {0};
    double least = INFINITY;
    even_out(cells, 1 + texture.turned + (costs.levels > 0) * ROUGH_ROUNDING * texture.roughness, texture.reach);
    for (int step = 0; step < 400; step++) {
        Tiling tiling;
        double volume = 1;
        for (int axis = 0; axis < 3; axis++) {
            tiling.cells[axis] = cells[axis];
            tiling.leaves[axis] = parts_for(cells[axis], 6 * pow(1.025, step) * texture.reach[axis]);
            if (tiling.leaves[axis] == 2 && cells[axis] <= LONGEST_EDGE && texture.reach[axis] > COLUMN_REACH)
                tiling.leaves[axis] = 1;
            volume *= tiling_width(&tiling, axis);
        }
        if (step > 0 && volume > MOST_LEAF_CELLS)
            break;
        if (tiling_cost(&tiling, costs) >= least)
            continue;
        least = tiling_cost(&tiling, costs);
        best = tiling;
    }
    return best;
}
