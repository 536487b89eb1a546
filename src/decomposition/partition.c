#include "decomposition/partition.h"

#include "base/comm.h"
#include "base/tuning.h"

#include <math.h>

static bool any_active(const Model *model, Box cells) {
    FOR_BOX (at, cells)
        if (model_cell_is_active(model, box_index(model->block, at)))
            return true;
    return false;
}

int workload_of(Arena *arena, const Model *model, const Tiling *tiling, Workload *workload) {
    workload->leaves = tiling_leaves(tiling, model->block);
    TAKE(arena, workload->work, box_size(workload->leaves));
    FOR_BOX (leaf, workload->leaves) {
        const Box cells = box_meet(tiling_cells(tiling, box_around(leaf)), model->block);
        workload->work[box_index(workload->leaves, leaf)] =
            (double)box_size(cells) * (any_active(model, cells) ? ACTIVE_WORK : 1);
    }
    return MRCM_OK;
}

static bool splits(const Branch *branch) {
    return branch->ranks > 1 && box_size(branch->leaves) > 1;
}

static size_t slab_count(Box leaves) {
    return (size_t)box_width(leaves, 0) + box_width(leaves, 1) + box_width(leaves, 2);
}

/* The work in each layer of leaves: the layers along x, then y, then z. */
static void weigh_slabs(const Tiling *tiling, const Workload *workload, Box leaves, double *slabs) {
    for (int axis = 0; axis < 3; slabs += box_width(leaves, axis++)) {
        const Box mine = workload ? box_meet(leaves, workload->leaves) : (Box){0};
        FOR_BOX (leaf, mine)
            slabs[leaf[axis] - leaves.lo[axis]] += workload->work[box_index(workload->leaves, leaf)];
        for (int layer = 0; !workload && layer < box_width(leaves, axis); layer++) {
            Box slab = leaves;
            slab.lo[axis] += layer;
            slab.hi[axis] = slab.lo[axis] + 1;
            slabs[layer] = (double)box_size(tiling_cells(tiling, slab));
        }
    }
}

typedef struct {
    int axis, at, low_ranks;
    double cost;
} Cut;

/* A cut is priced by the work of its busiest rank, and then by its area. */
static Cut best_cut(const Branch *branch, const double *slabs) {
    const Box leaves = branch->leaves;
    const int longest = MAX(box_width(leaves, 0), MAX(box_width(leaves, 1), box_width(leaves, 2)));
    Cut best = {.cost = INFINITY};
    for (int axis = 0; axis < 3; slabs += box_width(leaves, axis++)) {
        const int width = box_width(leaves, axis);
        double total = 0, low = 0;
        for (int layer = 0; layer < width; layer++)
            total += slabs[layer];
        for (int at = 1; at < width; at++) {
            low += slabs[at - 1];
            const int fair = (int)lround(branch->ranks * low / total), quarter = MAX(branch->ranks / 4, 1);
            const int ranks = MIN(MAX(fair, quarter), branch->ranks - quarter);
            const double busiest = MAX(low / ranks, (total - low) / (branch->ranks - ranks)) * branch->ranks / total;
            const double lopsided = fabs(ranks - branch->ranks / 2.0) / branch->ranks;
            const double cost = busiest + PRICE_OF_AREA * ((double)longest / width + 4 * lopsided);
            if (cost <= best.cost)
                best = (Cut){axis, leaves.lo[axis] + at, ranks, cost};
        }
    }
    return best;
}

static void split(Partition *partition, Branch *branch, Cut cut) {
    Branch low = {branch->leaves, branch->first, cut.low_ranks, .depth = branch->depth + 1};
    Branch high = {branch->leaves, branch->first + cut.low_ranks, branch->ranks - cut.low_ranks,
                   .depth = branch->depth + 1};
    low.leaves.hi[cut.axis] = high.leaves.lo[cut.axis] = cut.at;
    branch->second = high.first;
    partition->levels = low.depth;
    partition->branch[branch->child[0] = partition->count++] = low;
    partition->branch[branch->child[1] = partition->count++] = high;
}

/* Splits the branches from `first` to the end of the list, with one reduction for them all. */
static int split_level(Context *context, const Tiling *tiling, const Workload *workload, int first,
                       Partition *partition) {
    Branch *const begin = partition->branch + first, *const end = partition->branch + partition->count;
    size_t count = 0;
    for (const Branch *branch = begin; branch < end; branch++)
        count += splits(branch) ? slab_count(branch->leaves) : 0;
    double *slabs = memory_take(context, count, sizeof *slabs), *next = slabs;
    const int status = agree_on(context, slabs ? MRCM_OK : MRCM_ERROR_MEMORY);
    for (const Branch *branch = begin; branch < end && status == MRCM_OK; branch++) {
        if (!splits(branch))
            continue;
        weigh_slabs(tiling, workload, branch->leaves, next);
        next += slab_count(branch->leaves);
    }
    if (workload && status == MRCM_OK)
        comm_sum(context, slabs, (int)count);
    next = slabs;
    for (Branch *branch = begin; branch < end && status == MRCM_OK; branch++) {
        if (!splits(branch))
            continue;
        split(partition, branch, best_cut(branch, next));
        next += slab_count(branch->leaves);
    }
    memory_release(slabs);
    return status;
}

int partition_create(Arena *arena, const Tiling *tiling, const Workload *workload, int ranks, Partition *partition) {
    *partition = (Partition){.count = 1, .branch = arena_take(arena, 2 * (size_t)ranks, sizeof(Branch))};
    TRY(agree_on(arena->context, partition->branch ? MRCM_OK : MRCM_ERROR_MEMORY));
    partition->branch[0] = (Branch){.leaves = box_of(tiling->leaves), .ranks = ranks};
    for (int first = 0; first < partition->count;) {
        const int end = partition->count;
        TRY(split_level(arena->context, tiling, workload, first, partition));
        first = end;
    }
    return MRCM_OK;
}

int partition_of_leaves(Arena *arena, const Partition *of_blocks, const Tiling *blocks, Partition *partition) {
    *partition = *of_blocks;
    TAKE(arena, partition->branch, of_blocks->count);
    for (int b = 0; b < of_blocks->count; b++) {
        partition->branch[b] = of_blocks->branch[b];
        partition->branch[b].leaves = tiling_cells(blocks, of_blocks->branch[b].leaves);
    }
    return MRCM_OK;
}

int partition_path(const Partition *partition, int rank, const Branch *path[DEEPEST_BRANCH]) {
    int depth = 0;
    for (path[0] = partition->branch; path[depth]->child[0]; depth++)
        path[depth + 1] = &partition->branch[path[depth]->child[rank >= path[depth]->second]];
    return depth;
}

Box partition_leaves(const Partition *partition, int rank) {
    const Branch *path[DEEPEST_BRANCH], *own = path[partition_path(partition, rank, path)];
    return own->first == rank ? own->leaves : (Box){0};
}

int partition_owner(const Partition *partition, const int leaf[3]) {
    const Branch *branch = partition->branch;
    while (branch->child[0])
        branch = &partition->branch[branch->child[!box_holds(partition->branch[branch->child[0]].leaves, leaf)]];
    return branch->first;
}
