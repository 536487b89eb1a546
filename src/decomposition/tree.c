#include "decomposition/tree.h"

#include <assert.h>
#include <math.h>

static int64_t patches_on_plane(const Patches *patches, Box box, int axis, int at) {
    const Box sheets = box_faces(patches->leaves, axis);
    int64_t sum = 0;
    box.lo[axis] = at;
    box.hi[axis] = at + 1;
    FOR_ROWS (row, box) {
        const int *count = patches->count + patches->first_sheet[axis] + box_index(sheets, row);
        for (int i = 0; i < box_width(box, 0); i++)
            sum += count[i];
    }
    return sum;
}

/* The fewest patches for the balance that they buy, among the cuts in the middle third. */
static void choose_cut(const Patches *patches, Box box, Node *node) {
    double best = INFINITY;
    for (int axis = 2; axis >= 0; axis--) {
        const int width = box_width(box, axis), margin = MAX((width + 1) / 3, 1);
        for (int low = margin; low <= width - margin; low++) {
            const double balance = (double)low * (width - low) / ((double)width * width);
            const double cost =
                ((double)patches_on_plane(patches, box, axis, box.lo[axis] + low) + 1.0 / width) / balance;
            if (cost >= best)
                continue;
            best = cost;
            node->axis = axis;
            node->cut = box.lo[axis] + low;
        }
    }
}

static void halve(Box box, Node *node) {
    node->axis = 2;
    for (int axis = 1; axis >= 0; axis--)
        node->axis = box_width(box, axis) > box_width(box, node->axis) ? axis : node->axis;
    node->cut = box.lo[node->axis] + box_width(box, node->axis) / 2;
}

static Child bisect(const Patches *patches, Box box, int depth, Tree *tree) {
    if (box_size(box) == 1)
        return (Child){LEAF, (int)box_index(tree->leaves, box.lo)};
    Node node = {.first = tree->count, .depth = depth};
    Box low = box, high = box;
    if (patches)
        choose_cut(patches, box, &node);
    else
        halve(box, &node);
    low.hi[node.axis] = high.lo[node.axis] = node.cut;
    node.child[0] = bisect(patches, low, depth + 1, tree);
    node.child[1] = bisect(patches, high, depth + 1, tree);
    tree->node[tree->count] = node;
    return (Child){MERGE, tree->count++};
}

static void add_root(const Patches *patches, Box box, int depth, Tree *tree) {
    const Child child = bisect(patches, box, depth, tree);
    if (child.kind == LEAF) {
        tree->node[tree->count] = (Node){{child, {NO_CHILD}}, tree->count, depth, .cut = INT32_MAX};
        tree->count++;
    }
    assert(tree->count <= box_size(tree->leaves));
    tree->root[tree->roots++] = tree->count - 1;
}

int tree_create(Arena *arena, const Partition *partition, int rank, const Patches *patches, Tree *tree) {
    *tree = (Tree){.leaves = partition_leaves(partition, rank)};
    tree->height = partition_path(partition, rank, tree->path);
    TAKE(arena, tree->node, box_size(tree->leaves));
    TAKE(arena, tree->root, 1);
    if (!box_is_empty(tree->leaves))
        add_root(patches, tree->leaves, tree->height, tree);
    return MRCM_OK;
}

int tree_create_blocks(Arena *arena, const Tiling *blocks, Box leaves, const Patches *patches, Tree *tree) {
    const Box own = tiling_leaves(blocks, leaves);
    *tree = (Tree){.leaves = leaves, .has_blocks = true, .blocks = *blocks};
    assert(box_is_empty(leaves) || box_equal(tiling_cells(blocks, own), leaves));
    TAKE(arena, tree->node, box_size(leaves));
    TAKE(arena, tree->root, box_size(own));
    FOR_BOX (block, own)
        add_root(patches, tiling_cells(blocks, box_around(block)), BLOCK_ROOT, tree);
    return MRCM_OK;
}

static bool encloses(Box box, Box span) {
    for (int axis = 0; axis < 3; axis++)
        if (span.lo[axis] < box.lo[axis] || span.hi[axis] > box.hi[axis])
            return false;
    return true;
}

int tree_depth_of(const Tree *tree, Box span) {
    for (int depth = 0; depth < tree->height; depth++)
        if (!encloses(tree->path[depth + 1]->leaves, span))
            return depth;
    const Box blocks = tree->has_blocks ? tiling_leaves(&tree->blocks, span) : (Box){0};
    if (box_size(blocks) > 1)
        return BETWEEN_BLOCKS;
    const int64_t root = tree->has_blocks ? box_index(tiling_leaves(&tree->blocks, tree->leaves), blocks.lo) : 0;
    for (const Node *node = &tree->node[tree->root[root]];;) {
        const bool high = span.lo[node->axis] >= node->cut;
        if ((!high && span.hi[node->axis] > node->cut) || node->child[high].kind != MERGE)
            return node->depth;
        node = &tree->node[node->child[high].index];
    }
}

int tree_depth_in_halves(const Tiling *blocks, Box span) {
    const Box block = tiling_leaves(blocks, span);
    Box box = tiling_cells(blocks, block);
    if (box_size(block) > 1)
        return BETWEEN_BLOCKS;
    for (int depth = BLOCK_ROOT;; depth++) {
        Node node;
        halve(box, &node);
        const bool high = span.lo[node.axis] >= node.cut;
        (high ? box.lo : box.hi)[node.axis] = node.cut;
        if (!encloses(box, span) || box_size(box) <= 1)
            return depth;
    }
}
