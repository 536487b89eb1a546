#include "solver/leaf/layout.h"

#include "base/tuning.h"

#include <assert.h>
#include <string.h>

/* Face and matrix indices of a leaf are ints. */
enum { LARGEST_LEAF = 1 << 26 };

/* Bit a of a shape's index is set if it is one cell short along axis a. */
const Shape *layout_shape_of(const Layout *layout, Box cells) {
    int index = 0;
    for (int axis = 0; axis < 3; axis++)
        index |= (box_width(cells, axis) < tiling_width(&layout->tiling, axis)) << axis;
    return &layout->shape[index];
}

static bool has_width(const Tiling *tiling, Box leaves, int axis, int width) {
    for (int part = leaves.lo[axis]; part < leaves.hi[axis]; part++)
        if (part_start(tiling->cells[axis], tiling->leaves[axis], part + 1) -
                part_start(tiling->cells[axis], tiling->leaves[axis], part) ==
            width)
            return true;
    return false;
}

/* A simplicial pattern counts its cells in 16 bits. */
bool tiling_is_supernodal(const Tiling *tiling) {
    const int widest[3] = {tiling_width(tiling, 0), tiling_width(tiling, 1), tiling_width(tiling, 2)};
    const int64_t cells = box_size(box_of(widest));
    return cells > UINT16_MAX || cells / MAX(widest[0], MAX(widest[1], widest[2])) >= SUPERNODAL_SECTION;
}

int layout_shapes(Arena *arena, cholmod_common *common, const Tiling *tiling, Box leaves, int modes,
                  const Kernels *kernels, Layout *layout) {
    const int widest[3] = {tiling_width(tiling, 0), tiling_width(tiling, 1), tiling_width(tiling, 2)};
    const bool supernodal = tiling_is_supernodal(tiling);
    if (box_size(box_of(widest)) > LARGEST_LEAF)
        return REFUSE(arena->context, "a leaf of %dx%dx%d has over 2^26 cells: choose smaller leaves", widest[0],
                      widest[1], widest[2]);
    *layout = (Layout){.tiling = *tiling,
                       .leaves = leaves,
                       .modes = modes,
                       .own = tiling_cells(tiling, leaves),
                       .kernels = supernodal ? kernels_find("plain") : kernels};
    layout->lanes = layout->kernels->lanes;
    for (int axis = 0; axis < 3; axis++)
        layout->flat[axis] = tiling->cells[axis] == 1;
    for (int index = 0; index < SHAPES; index++) {
        Shape *shape = &layout->shape[index];
        const int n[3] = {widest[0] - (index & 1), widest[1] - (index >> 1 & 1), widest[2] - (index >> 2)};
        if (!has_width(tiling, leaves, 0, n[0]) || !has_width(tiling, leaves, 1, n[1]) ||
            !has_width(tiling, leaves, 2, n[2]))
            continue;
        shape->index = index;
        TRY(shape_create(arena, common, n, layout->flat, supernodal, shape));
        layout->most_cells = MAX(layout->most_cells, shape->cells);
        layout->most_faces = MAX(layout->most_faces, shape_faces(shape));
        layout->most_entries = MAX(layout->most_entries, supernodal ? 0 : (size_t)shape->entries);
    }
    return MRCM_OK;
}

bool leaf_is_live(const Problem *problem, const Leaf *leaf) {
    FOR_ROWS (at, leaf->cells)
        for (int64_t c = box_index(problem->regions.own, at), end = c + box_width(leaf->cells, 0); c < end; c++) {
            const int piece = regions_piece_of(&problem->regions, c);
            if (piece >= 0 && problem->role[piece] != DEAD)
                return true;
        }
    return false;
}

/* A live leaf is put in batch 0 for now. */
static int list_leaves(Arena *arena, const Problem *problem, Connections connections, Layout *layout) {
    const int64_t leaves = layout_leaf_count(layout);
    TAKE(arena, layout->leaf, leaves);
#pragma omp parallel for num_threads(arena->context->threads)
    for (int64_t l = 0; l < leaves; l++) {
        int at[3];
        box_position(layout->leaves, l, at);
        layout->leaf[l] = (Leaf){.at = {at[0], at[1], at[2]},
                                 .cells = tiling_cells(&layout->tiling, box_around(at)),
                                 .stale = true,
                                 .connections = (int)(connections.first[l + 1] - connections.first[l]),
                                 .connection = connections.connection + connections.first[l]};
        layout->leaf[l].batch = leaf_is_live(problem, &layout->leaf[l]) ? 0 : NO_BATCH;
    }
    for (int axis = 0; axis < 3; axis++) {
        TAKE(arena, layout->leaf_of[axis], box_width(layout->own, axis));
        for (int i = layout->own.lo[axis]; i < layout->own.hi[axis]; i++)
            layout->leaf_of[axis][i - layout->own.lo[axis]] =
                part_of(layout->tiling.cells[axis], layout->tiling.leaves[axis], i);
    }
    return MRCM_OK;
}

/* Leaves fill batches in grid order, so that the neighbours of a batch lie in few other batches. */
static void deal_leaves(int colour, Layout *layout) {
    int open[SHAPES], filled[SHAPES] = {0}, batches = layout->first_batch[colour];
    for (Leaf *leaf = layout->leaf; leaf < layout->leaf + layout_leaf_count(layout); leaf++) {
        if ((leaf->at[0] + leaf->at[1] + leaf->at[2]) % 2 != colour || leaf->batch == NO_BATCH)
            continue;
        const int index = layout_shape_of(layout, leaf->cells)->index;
        leaf->lane = filled[index]++ % layout->lanes;
        if (leaf->lane == 0)
            open[index] = batches++;
        leaf->batch = open[index];
    }
    layout->first_batch[colour + 1] = batches;
}

static const Leaf *live_neighbour(const Layout *layout, const Leaf *leaf, int side) {
    FOR_CONNECTIONS (connection, leaf)
        if (connection->side == side && connection->other != OTHER_RANK &&
            layout->leaf[connection->other].batch != NO_BATCH)
            return &layout->leaf[connection->other];
    return NULL;
}

static int map_neighbours(Arena *arena, const Layout *layout, Batch *batch) {
    LaneMap maps[6 * MAX_LANES];
    int count = 0;
    for (int side = 0; side < 6; batch->map_start[++side] = count)
        for (int lane = 0; lane < batch->count; lane++) {
            const Leaf *other = live_neighbour(layout, batch->leaf[lane], side);
            if (!other)
                continue;
            const Batch *source = &layout->batch[other->batch];
            assert(source->colour != batch->colour);
            int m = batch->map_start[side];
            while (m < count && maps[m].offset != source->offset)
                m++;
            if (m == count) {
                maps[count++] = (LaneMap){
                    source->offset, source->shape->side_cell + source->shape->side_start[side_opposite(side)], {0}};
                memset(maps[m].lane, -1, sizeof maps[m].lane);
            }
            maps[m].lane[lane] = (int8_t)other->lane;
        }
    TAKE(arena, batch->maps, count);
    memcpy(batch->maps, maps, count * sizeof *maps);
    return MRCM_OK;
}

static int place_batches(Arena *arena, Precision least, Layout *layout) {
    Batch *const end = layout->batch + layout_batch_count(layout);
    size_t faces = 0;
    double *t = NULL;
    float *rounded = NULL;
    for (const Batch *batch = layout->batch; batch < end; batch++)
        faces += batch_faces(layout, batch);
    TAKE(arena, t, faces);
    if (least == SINGLE)
        TAKE(arena, rounded, faces);
    faces = 0;
    for (Batch *batch = layout->batch; batch < end; batch++) {
        batch->offset = layout->length;
        batch->t = t + faces;
        batch->rounded_t = rounded ? rounded + faces : NULL;
        layout->length += (int64_t)batch_length(layout, batch);
        faces += batch_faces(layout, batch);
    }
    for (Batch *batch = layout->batch; batch < end; batch++)
        TRY(map_neighbours(arena, layout, batch));
    return MRCM_OK;
}

int layout_batches(Arena *arena, const Problem *problem, Connections connections, Precision least, Layout *layout) {
    TRY(list_leaves(arena, problem, connections, layout));
    deal_leaves(RED, layout);
    deal_leaves(BLACK, layout);
    TAKE(arena, layout->batch, layout_batch_count(layout));
    TAKE(arena, layout->zeros, (size_t)2 * layout->most_cells * layout->lanes);
    for (Leaf *leaf = layout->leaf; leaf < layout->leaf + layout_leaf_count(layout); leaf++) {
        if (leaf->batch == NO_BATCH)
            continue;
        Batch *batch = &layout->batch[leaf->batch];
        batch->shape = layout_shape_of(layout, leaf->cells);
        batch->colour = leaf->batch >= layout->first_batch[BLACK];
        assert(leaf->lane == batch->count);
        batch->leaf[batch->count++] = leaf;
    }
    return place_batches(arena, least, layout);
}

void layout_release(Layout *layout) {
    cholmod_common common;
    cholmod_start(&common);
    for (int b = 0; layout->batch && b < layout_batch_count(layout); b++)
        cholmod_free_factor(&layout->batch[b].factors.supernodal, &common);
    for (int s = 0; s < SHAPES; s++)
        shape_release(&common, &layout->shape[s]);
    cholmod_finish(&common);
}

Stencil layout_stencil(const Layout *layout, const Batch *batch, Precision precision) {
    Stencil stencil = {.ahead = NULL};
    for (int axis = 0; axis < 3; axis++) {
        const size_t first = (size_t)batch->shape->t_start[axis] * layout->lanes;
        stencil.n[axis] = batch->shape->n[axis];
        stencil.t[axis] = layout->flat[axis]    ? layout->zeros
                          : precision == SINGLE ? (void *)(batch->rounded_t + first)
                                                : batch->t + first;
    }
    return stencil;
}
