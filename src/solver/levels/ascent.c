#include "solver/levels/ascent.h"

#include "solver/levels/block_leaf.h"

#include <stdlib.h>

static int make_tree(Arena *arena, const Level *level, const Tiling *blocks, Ascent *ascent) {
    const Context *context = level->context;
    ascent->partition = blocks ? &ascent->of_leaves : level->partition;
    if (blocks)
        TRY(partition_of_leaves(arena, &ascent->of_blocks, blocks, &ascent->of_leaves));
    TRY(blocks
            ? tree_create_blocks(arena, blocks, partition_leaves(ascent->partition, context->rank), NULL, &ascent->tree)
            : tree_create(arena, ascent->partition, context->rank, NULL, &ascent->tree));
    TAKE(arena, ascent->leaf, box_size(ascent->tree.leaves));
    return MRCM_OK;
}

int ascent_plan(Arena *arena, const Level *level, const Tiling *blocks, Ascent *ascent) {
    if (blocks)
        TRY(partition_create(arena, blocks, NULL, level->context->ranks, &ascent->of_blocks));
    return agree_on(level->context, make_tree(arena, level, blocks, ascent));
}

/* A face, as a group of the next tree. */
typedef struct {
    Group group;
    Face *face;
} Sorted;

static int in_group_order(const void *first, const void *second) {
    return group_order(&((const Sorted *)first)->group, &((const Sorted *)second)->group);
}

/* Numbers the block's ports in the order of the next tree's groups, which `leaf` gets. */
static int order_ports(Arena *arena, const Tree *tree, const Box *well_blocks, Block *block, int *port,
                       Condensed *leaf) {
    Sorted *sorted = NULL;
    *leaf = (Condensed){block->faces, block->ports};
    TAKE(arena, sorted, block->faces);
    TAKE(arena, leaf->group, block->faces);
    TAKE(arena, leaf->schur, (size_t)block->ports * block->ports);
    FOR_FACES (face, block) {
        const Box span =
            face->well >= 0 ? well_blocks[face->well] : box_join(box_around(block->at), box_around(face->other));
        const int depth = tree->has_blocks ? tree_depth_in_halves(&tree->blocks, span) : tree_depth_of(tree, span);
        sorted[face - block->face] = (Sorted){{face->key, face->patches, depth}, face};
    }
    qsort(sorted, block->faces, sizeof *sorted, in_group_order);
    for (int g = 0, first = 0; g < block->faces; first += sorted[g++].group.count) {
        const Face *face = sorted[g].face;
        leaf->group[g] = sorted[g].group;
        for (int u = face->first; u < face->first + face->count; u++)
            port[u] += first;
    }
    return MRCM_OK;
}

static int factor_blocks(Arena *scratch, LocalSite *site, const Level *level, const CoarsePatches *patches,
                         const Box *well_blocks, const Tree *tree, Condensed **made) {
    const int64_t blocks = box_size(level->own);
    TAKE(scratch, *made, blocks);
#pragma omp parallel for num_threads(level->context->threads) schedule(dynamic)
    for (int64_t b = 0; b < blocks; b++) {
        Block *block = &level->block[b];
        int *port = patches->port + block->offset;
        if (level->context->status == MRCM_OK &&
            order_ports(scratch, tree, well_blocks, block, port, &(*made)[b]) == MRCM_OK)
            block_factor(site, level->unit, port, patches->robin + block->offset, block, (*made)[b].schur);
    }
    pool_release(&site->pool);
    return level->context->status;
}

/* What travels for a leaf, in three rounds and then in each solve. */
typedef enum { SIZES, GROUPS, SCHUR, OUTFLOWS, PRESSURES } Load;

static Parcel parcel_of_leaf(Condensed *leaf, Load load, double *interface) {
    _Static_assert(offsetof(Condensed, size) == offsetof(Condensed, groups) + sizeof(int), "the sizes travel together");
    const size_t bytes = leaf->size * sizeof(double);
    return load == SIZES    ? (Parcel){.data = &leaf->groups, 2 * sizeof(int)}
           : load == GROUPS ? (Parcel){.data = leaf->group, leaf->groups * sizeof(Group)}
           : load == SCHUR  ? (Parcel){.data = leaf->schur, leaf->size * bytes}
                            : (Parcel){.data = interface + (load == OUTFLOWS ? leaf->up : leaf->down), bytes};
}

static void address(Courier *courier, int way, const Partition *other_end, Box all, const int at[3], Parcel parcel) {
    parcel.rank = partition_owner(other_end, at);
    parcel.key = box_index(all, at);
    courier_add(courier, way, parcel);
}

/* `made` has the blocks as leaves, for the first three loads. */
static int plan_courier(const Level *level, const Ascent *ascent, Condensed *made, Load load, Courier *courier) {
    const Box all = box_of(level->blocks.leaves), leaves = ascent->tree.leaves;
    const size_t most = MAX(box_size(level->own), box_size(leaves));
    const int from_blocks = load == PRESSURES ? RECEIVED : SENT;
    TRY(courier_reserve(courier, most, most));
    FOR_BLOCKS (block, level)
        address(courier, from_blocks, ascent->partition, all, block->at,
                load <= SCHUR ? parcel_of_leaf(&made[block - level->block], load, NULL)
                              : (Parcel){.data = load == OUTFLOWS ? block_h(block) : block_p(block),
                                         block->ports * sizeof(double)});
    FOR_BOX (at, leaves)
        address(courier, !from_blocks, level->partition, all, at,
                parcel_of_leaf(&ascent->leaf[box_index(leaves, at)], load, ascent->interface));
    return courier_plan(courier);
}

static int make_room(Arena *arena, const Ascent *ascent) {
    for (Condensed *leaf = ascent->leaf; leaf < ascent->leaf + box_size(ascent->tree.leaves); leaf++) {
        TAKE(arena, leaf->group, leaf->groups);
        TAKE(arena, leaf->schur, (size_t)leaf->size * leaf->size);
    }
    return MRCM_OK;
}

static int send_blocks(Arena *scratch, LocalSite *site, const Level *level, const CoarsePatches *patches,
                       const Box *well_blocks, Ascent *ascent) {
    Condensed *made = NULL;
    TRY(agree_on(level->context, factor_blocks(scratch, site, level, patches, well_blocks, &ascent->tree, &made)));
    for (Load load = SIZES; load <= SCHUR; load++) {
        Courier courier = {scratch};
        const int status = load == GROUPS ? make_room(site->arena, ascent) : MRCM_OK;
        TRY(agree_on(level->context, status == MRCM_OK ? plan_courier(level, ascent, made, load, &courier) : status));
        courier_run(&courier);
    }
    return MRCM_OK;
}

int ascent_send_blocks(LocalSite *site, const Level *level, const CoarsePatches *patches, const Box *well_blocks,
                       Ascent *ascent) {
    Arena scratch = {.context = level->context};
    const int status = send_blocks(&scratch, site, level, patches, well_blocks, ascent);
    arena_release(&scratch);
    return status;
}

int ascent_connect(Arena *arena, const Level *level, Ascent *ascent) {
    TAKE(arena, ascent->interface, ascent->recursion.length);
    ascent->up = ascent->down = (Courier){arena};
    TRY(plan_courier(level, ascent, NULL, OUTFLOWS, &ascent->up));
    return plan_courier(level, ascent, NULL, PRESSURES, &ascent->down);
}
