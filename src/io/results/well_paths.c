#include "io/results/well_paths.h"

#include "base/comm.h"

#include <math.h>

/* The tree takes quadratic time, so a longer well is joined in the order given. */
enum { LONGEST_TREE = 5000 };

static void find_centre(const Geometry *geometry, const int at[3], double centre[3]) {
    const Corners corners = geometry_corners(geometry, at);
    for (int v = 0; v < 24; v++)
        centre[v % 3] += corners.at[v / 3][v % 3] / 8;
}

/* Squared, and in cells, which are often a hundred times wider than thick. */
static double distance_between(const WellConnection *a, const WellConnection *b) {
    const double d[3] = {a->cell[0] - b->cell[0], a->cell[1] - b->cell[1], a->cell[2] - b->cell[2]};
    return dot3(d, d);
}

/* Prim's algorithm. distance[c] is that of connection c from the tree so far, or -1 once it has joined. */
static void grow_tree(const Well *well, double *distance, WellPath *path) {
    for (int c = 0; c < well->connections; c++)
        distance[c] = INFINITY;
    path->parent[path->head] = path->head;
    for (int joined = path->head, nearest = -1; joined >= 0; joined = nearest) {
        distance[joined] = -1;
        nearest = -1;
        for (int c = 0; c < well->connections; c++) {
            const double to_joined = distance_between(&well->connection[c], &well->connection[joined]);
            if (to_joined < distance[c]) {
                distance[c] = to_joined;
                path->parent[c] = joined;
            }
            if (distance[c] >= 0 && (nearest < 0 || distance[c] < distance[nearest]))
                nearest = c;
        }
    }
}

static void join(const Well *well, double *scratch, WellPath *path) {
    for (int c = 0; c < well->connections; c++)
        path->parent[c] = MAX(c - 1, 0);
    if (well->connections > LONGEST_TREE)
        return;
    for (int c = 0; c < well->connections; c++)
        if (path->centre[c][2] < path->centre[path->head][2])
            path->head = c;
    grow_tree(well, scratch, path);
}

static int place_own(Arena *arena, const Model *model, size_t connections, WellPath **paths) {
    WellPath all = {0};
    TAKE(arena, *paths, model->wells);
    TAKE(arena, all.centre, connections);
    TAKE(arena, all.parent, connections);
    for (int w = 0; w < model->wells; w++) {
        const Well *well = &model->well[w];
        (*paths)[w] = all;
        for (int c = 0; c < well->connections; c++, all.centre++, all.parent++)
            if (box_holds(model->block, well->connection[c].cell))
                find_centre(&model->geometry, well->connection[c].cell, *all.centre);
    }
    return MRCM_OK;
}

int well_paths_find(Arena *arena, const Model *model, WellPath **paths) {
    size_t connections = 0;
    for (int w = 0; w < model->wells; w++)
        connections += model->well[w].connections;
    double *scratch = arena_take(arena, MIN(connections, LONGEST_TREE), sizeof *scratch);
    TRY(agree_on(model->context, scratch ? place_own(arena, model, connections, paths) : MRCM_ERROR_MEMORY));
    if (model->wells > 0)
        comm_sum(model->context, *(*paths)->centre, 3 * (int)connections);
    for (int w = 0; w < model->wells; w++)
        join(&model->well[w], scratch, &(*paths)[w]);
    return MRCM_OK;
}
