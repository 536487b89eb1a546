#include "io/results/fault_trace.h"

#include "base/comm.h"

#include <math.h>
#include <string.h>

/* Corners that differ by less than this share of a cell's thickness, or by single precision, meet. */
static const double CLOSE = 1e-2, SINGLE_PRECISION = 3e-7;

Section cell_section(const Geometry *geometry, const int at[3], int normal) {
    const Corners corners = geometry_corners(geometry, at);
    const int u = 1 << tangent_axis(normal, 0), v = 1 << tangent_axis(normal, 1), round[4] = {0, u, u + v, v};
    Section section;
    for (int c = 0; c < 4; c++)
        for (int axis = 0; axis < 3; axis++)
            section.at[c][axis] = (corners.at[round[c]][axis] + corners.at[round[c] + (1 << normal)][axis]) / 2;
    return section;
}

/* All arrays lie over `cells`. */
typedef struct {
    const Model *model;
    Box cells;
    double *own, *next;
    unsigned char *offset_sides; /* a bit for each side */
} Search;

static double depth_at(const Model *model, const int at[3], int corner) {
    return model_cell_is_marked(model, at) ? NAN
                                           : geometry_depth(&model->geometry, box_index(model->block, at), corner);
}

/* Collective: compares one corner on one side of each cell with the facing corner of the next cell. */
static int compare_corner(Search *search, int side, int corner) {
    const Model *model = search->model;
    const Box cells = search->cells;
    const int axis = side / 2, step = side % 2 ? 1 : -1;
    Box shifted = cells;
    shifted.lo[axis] += step;
    shifted.hi[axis] += step;
    FOR_BOX (at, cells) {
        search->own[box_index(cells, at)] = depth_at(model, at, corner ^ 1 << axis);
        search->next[box_index(cells, at)] = NAN;
    }
    TRY(comm_move(model->context, search->own, cells, cells, search->next, shifted));
    FOR_BOX (at, cells) {
        const double depth = depth_at(model, at, corner), offset = fabs(depth - search->next[box_index(cells, at)]);
        if (offset > CLOSE * geometry_size(&model->geometry, at, 2) + SINGLE_PRECISION * fabs(depth))
            search->offset_sides[box_index(cells, at)] |= 1 << side;
    }
    return MRCM_OK;
}

static FaultEdge edge_on(const Geometry *geometry, const int at[3], int normal, int side) {
    static const int ENDS[2][2][2] = {{{0, 3}, {1, 2}}, {{0, 1}, {3, 2}}}; /* by way, then by side */
    const Section section = cell_section(geometry, at, normal);
    FaultEdge edge;
    for (int end = 0; end < 2; end++)
        memcpy(edge.end[end], section.at[ENDS[side / 2 != tangent_axis(normal, 0)][side % 2][end]], sizeof *edge.end);
    return edge;
}

static int list_edges(Arena *arena, const Search *search, int normal, FaultEdge **edges, size_t *count) {
    size_t most = 0;
    for (int64_t c = 0; c < box_size(search->cells); c++)
        most += __builtin_popcount(search->offset_sides[c]);
    TAKE(arena, *edges, most);
    FOR_BOX (at, search->cells)
        for (int side = 0; side < MRCM_ZMIN; side++)
            if (search->offset_sides[box_index(search->cells, at)] >> side & 1)
                (*edges)[(*count)++] = edge_on(&search->model->geometry, at, normal, side);
    return MRCM_OK;
}

static int take_arrays(Arena *arena, Search *search) {
    TAKE(arena, search->own, box_size(search->cells));
    TAKE(arena, search->next, box_size(search->cells));
    TAKE(arena, search->offset_sides, box_size(search->cells));
    return MRCM_OK;
}

int fault_trace(Arena *arena, const Model *model, Box cells, int normal, FaultEdge **edges, size_t *count) {
    Search search = {.model = model, .cells = cells};
    FaultEdge *own = NULL;
    size_t own_count = 0;
    TRY(agree_on(model->context, take_arrays(arena, &search)));
    for (int side = 0; side < MRCM_ZMIN; side++)
        for (int corner = 0; corner < 8 && side / 2 != normal; corner++)
            if ((corner >> side / 2 & 1) == side % 2)
                TRY(compare_corner(&search, side, corner));
    list_edges(arena, &search, normal, &own, &own_count);
    return comm_gather(arena, own, own_count, sizeof *own, edges, count);
}
