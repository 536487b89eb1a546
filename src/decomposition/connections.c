#include "decomposition/connections.h"

/* Each leaf has four keys: one for the sheet on its high side along each axis, and one for its anchors. */
static int64_t key_at(const Tiling *tiling, const int leaf[3], int which) {
    return 4 * box_index(box_of(tiling->leaves), leaf) + which;
}

int64_t key_of_anchors(const Tiling *tiling, const int leaf[3]) {
    return key_at(tiling, leaf, 3);
}

int64_t key_of_well(int well) {
    return -1 - (int64_t)well;
}

static bool has_neighbour(const Tiling *tiling, const int leaf[3], int side) {
    return box_holds(box_of(tiling->leaves), box_shifted(box_around(leaf), side).lo);
}

static Connection across_side(const Partition *partition, const Patches *patches, const Tree *tree, const int leaf[3],
                              int side) {
    const Box own = box_around(leaf), other = box_shifted(own, side), pair = box_join(own, other);
    return (Connection){.key = key_at(&patches->tiling, pair.lo, side_axis(side)),
                        .sheet = patches_sheet(patches, leaf, side),
                        .other = box_holds(patches->leaves, other.lo) ? (int)box_index(patches->leaves, other.lo)
                                                                      : OTHER_RANK,
                        .rank = partition_owner(partition, other.lo),
                        .side = side,
                        .faces = (int)box_size(box_side(tiling_cells(&patches->tiling, own), side)),
                        .depth = tree_depth_of(tree, pair)};
}

int connections_create(Arena *arena, const Partition *partition, const Patches *patches, const Tree *tree,
                       Connections *connections) {
    const int64_t leaves = box_size(patches->leaves);
    TAKE(arena, connections->first, leaves + 1);
    FOR_BOX (leaf, patches->leaves) {
        int64_t *first = connections->first + box_index(patches->leaves, leaf);
        first[1] = first[0];
        for (int side = 0; side < 6; side++)
            first[1] += has_neighbour(&patches->tiling, leaf, side);
    }
    TAKE(arena, connections->connection, connections->first[leaves]);
#pragma omp parallel for num_threads(arena->context->threads)
    for (int64_t l = 0; l < leaves; l++) {
        Connection *next = connections->connection + connections->first[l];
        int leaf[3];
        box_position(patches->leaves, l, leaf);
        for (int side = 0; side < 6; side++)
            if (has_neighbour(&patches->tiling, leaf, side))
                *next++ = across_side(partition, patches, tree, leaf, side);
    }
    return MRCM_OK;
}
