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

static Child bisect(const Patches *patches, Box box, int depth, Tree *tree) {
    if (box_size(box) == 1)
        return (Child){LEAF, (int)box_index(tree->leaves, box.lo)};
    Node node = {.first = tree->count, .depth = depth};
    Box low = box, high = box;
    choose_cut(patches, box, &node);
    low.hi[node.axis] = high.lo[node.axis] = node.cut;
    node.child[0] = bisect(patches, low, depth + 1, tree);
    node.child[1] = bisect(patches, high, depth + 1, tree);
    tree->node[tree->count] = node;
    return (Child){MERGE, tree->count++};
}

int tree_create(Arena *arena, const Partition *partition, int rank, const Patches *patches, Tree *tree) {
    const int64_t leaves = box_size(patches->leaves);
    *tree = (Tree){.leaves = patches->leaves};
    tree->height = partition_path(partition, rank, tree->path);
    TAKE(arena, tree->node, leaves);
    if (leaves > 1)
        bisect(patches, tree->leaves, tree->height, tree);
    if (leaves == 1)
        tree->node[tree->count++] = (Node){.child = {{LEAF, 0}, {NO_CHILD}}, .depth = tree->height, .cut = INT32_MAX};
    assert(tree->count == (leaves > 1 ? leaves - 1 : leaves));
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
    for (const Node *node = &tree->node[tree->count - 1];;) {
        const bool high = span.lo[node->axis] >= node->cut;
        if ((!high && span.hi[node->axis] > node->cut) || node->child[high].kind != MERGE)
            return node->depth;
        node = &tree->node[node->child[high].index];
    }
}
