#include "decomposition/connections.h"

#include "decomposition/keys.h"

static bool has_neighbour(const Tiling *tiling, const int leaf[3], int side) {
    return box_holds(box_of(tiling->leaves), box_shifted(box_around(leaf), side).lo);
}

static Connection across_side(const Partition *partition, const Patches *patches, const Tree *tree, int rank,
                              const int leaf[3], int side) {
    const Box own = box_around(leaf), other = box_shifted(own, side), pair = box_join(own, other);
    const bool is_own = box_holds(patches->leaves, other.lo);
    return (Connection){.key = key_of_sheet(box_of(patches->tiling.leaves), pair.lo, side_axis(side)),
                        .sheet = patches_sheet(patches, leaf, side),
                        .other = is_own ? (int)box_index(patches->leaves, other.lo) : OTHER_RANK,
                        .rank = is_own ? rank : partition_owner(partition, other.lo),
                        .side = side,
                        .faces = (int)box_size(box_side(tiling_cells(&patches->tiling, own), side)),
                        .depth = tree_depth_between(tree, leaf, other.lo)};
}

/* Whether an end of a bundle gives one of this rank's leaves a connection. A bundle inside a leaf gives one. */
static bool has_own_end(const Patches *patches, const Bundle *bundle, int end) {
    return box_holds(patches->leaves, bundle->leaf[end]) &&
           (end == 0 || !box_holds(box_around(bundle->leaf[0]), bundle->leaf[1]));
}

static Connection along_bundle(const Partition *partition, const Patches *patches, const Tree *tree, int64_t b,
                               int end) {
    const Bundle *bundle = &patches->bundles.bundle[b];
    const int *other = bundle->leaf[!end];
    return (Connection){.key = key_of_pair(box_of(patches->tiling.leaves), bundle->leaf[0], bundle->leaf[1]),
                        .sheet = patches->first_sheet[3] + b,
                        .other =
                            box_holds(patches->leaves, other) ? (int)box_index(patches->leaves, other) : OTHER_RANK,
                        .rank = partition_owner(partition, other),
                        .side = NO_SIDE,
                        .faces = bundle->count,
                        .depth = tree_depth_between(tree, bundle->leaf[0], bundle->leaf[1])};
}

/* Leaves first[l] at the end of leaf l's connections. */
static void count_connections(const Patches *patches, int64_t *first) {
    const Bundles *bundles = &patches->bundles;
    FOR_BOX (leaf, patches->leaves)
        for (int side = 0; side < 6; side++)
            first[box_index(patches->leaves, leaf)] += has_neighbour(&patches->tiling, leaf, side);
    for (int64_t b = 0; b < bundles->count; b++)
        for (int end = 0; end < 2; end++)
            if (has_own_end(patches, &bundles->bundle[b], end))
                first[box_index(patches->leaves, bundles->bundle[b].leaf[end])]++;
    for (int64_t l = 0; l < box_size(patches->leaves); l++)
        first[l + 1] += first[l];
}

/* Each leaf's stretch is filled from its end. */
int connections_create(Arena *arena, const Partition *partition, const Patches *patches, const Tree *tree,
                       Connections *connections) {
    const int64_t leaves = box_size(patches->leaves);
    int64_t *first = NULL;
    Connection *all = NULL;
    TAKE(arena, first, leaves + 1);
    count_connections(patches, first);
    TAKE(arena, all, first[leaves]);
    for (int64_t b = patches->bundles.count - 1; b >= 0; b--)
        for (int end = 0; end < 2; end++)
            if (has_own_end(patches, &patches->bundles.bundle[b], end))
                all[--first[box_index(patches->leaves, patches->bundles.bundle[b].leaf[end])]] =
                    along_bundle(partition, patches, tree, b, end);
#pragma omp parallel for num_threads(arena->context->threads)
    for (int64_t l = 0; l < leaves; l++) {
        int leaf[3];
        box_position(patches->leaves, l, leaf);
        for (int side = 5; side >= 0; side--)
            if (has_neighbour(&patches->tiling, leaf, side))
                all[--first[l]] = across_side(partition, patches, tree, arena->context->rank, leaf, side);
    }
    *connections = (Connections){first, all};
    return MRCM_OK;
}
