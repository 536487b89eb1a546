#include "decomposition/tree.h"

#include "decomposition/pairing.h"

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

/* The high half starts at this layer of leaves. */
typedef struct {
    int axis, at;
} Cut;

/* The fewest patches for the balance that they buy, among the cuts in the middle third. */
static Cut lightest_cut(const Patches *patches, Box box) {
    double least = INFINITY;
    Cut best = {0};
    for (int axis = 2; axis >= 0; axis--) {
        const int width = box_width(box, axis), margin = MAX((width + 1) / 3, 1);
        for (int low = margin; low <= width - margin; low++) {
            const double balance = (double)low * (width - low) / ((double)width * width);
            const double cost =
                ((double)patches_on_plane(patches, box, axis, box.lo[axis] + low) + 1.0 / width) / balance;
            if (cost >= least)
                continue;
            least = cost;
            best = (Cut){axis, box.lo[axis] + low};
        }
    }
    return best;
}

static Cut halving_cut(Box box) {
    int longest = 2;
    for (int axis = 1; axis >= 0; axis--)
        longest = box_width(box, axis) > box_width(box, longest) ? axis : longest;
    return (Cut){longest, box.lo[longest] + box_width(box, longest) / 2};
}

/* The merges of a rank's leaves, before they are laid out as nodes. */
typedef struct {
    const Patches *patches;
    Box leaves;
    int count;
    Pair *pair;
} Pairs;

/* Returns the box's number as a subdomain. */
static int bisect(Box box, Pairs *pairs) {
    if (box_size(box) == 1)
        return (int)box_index(pairs->leaves, box.lo);
    const Cut cut = pairs->patches ? lightest_cut(pairs->patches, box) : halving_cut(box);
    Box low = box, high = box;
    low.hi[cut.axis] = high.lo[cut.axis] = cut.at;
    const int first = bisect(low, pairs), second = bisect(high, pairs);
    pairs->pair[pairs->count] = (Pair){{first, second}};
    return (int)box_size(pairs->leaves) + pairs->count++;
}

static Child add_node(Node node, Tree *tree) {
    for (int c = 0; c < 2; c++)
        if (node.child[c].kind != NO_CHILD)
            *(node.child[c].kind == LEAF ? &tree->node_of[node.child[c].index]
                                         : &tree->node[node.child[c].index].parent) = tree->count;
    assert(tree->count < box_size(tree->leaves));
    tree->node[tree->count] = node;
    return (Child){MERGE, tree->count++};
}

static Child add_subtree(const Pairs *pairs, int subdomain, int depth, Tree *tree) {
    const int leaves = (int)box_size(tree->leaves);
    if (subdomain < leaves)
        return (Child){LEAF, subdomain};
    Node node = {.first = tree->count, .depth = depth};
    for (int c = 0; c < 2; c++)
        node.child[c] = add_subtree(pairs, pairs->pair[subdomain - leaves].child[c], depth + 1, tree);
    return add_node(node, tree);
}

static void add_root(const Pairs *pairs, int subdomain, int depth, Tree *tree) {
    const Child child = add_subtree(pairs, subdomain, depth, tree);
    if (child.kind == LEAF)
        add_node((Node){{child, {NO_CHILD}}, tree->count, depth}, tree);
    tree->root[tree->roots++] = tree->count - 1;
}

static int make_room(Arena *arena, const Patches *patches, int64_t roots, Tree *tree, Pairs *pairs) {
    *pairs = (Pairs){patches, tree->leaves};
    tree->entry_share = 1;
    TAKE(arena, pairs->pair, box_size(tree->leaves));
    TAKE(arena, tree->node, box_size(tree->leaves));
    TAKE(arena, tree->node_of, box_size(tree->leaves));
    TAKE(arena, tree->root, roots);
    return MRCM_OK;
}

int tree_create(Arena *arena, const Partition *partition, int rank, const Patches *patches, Tree *tree) {
    Pairs pairs;
    *tree = (Tree){.leaves = partition_leaves(partition, rank)};
    tree->height = partition_path(partition, rank, tree->path);
    TRY(make_room(arena, patches, 1, tree, &pairs));
    if (box_is_empty(tree->leaves))
        return MRCM_OK;
    const int whole = bisect(tree->leaves, &pairs);
    if (patches)
        TRY(pairing_improve(arena->context, patches, pairs.pair, &tree->entry_share));
    add_root(&pairs, whole, tree->height, tree);
    return MRCM_OK;
}

int tree_create_blocks(Arena *arena, const Tiling *blocks, Box leaves, const Patches *patches, Tree *tree) {
    const Box own = tiling_leaves(blocks, leaves);
    Pairs pairs;
    *tree = (Tree){.leaves = leaves, .has_blocks = true, .blocks = *blocks};
    assert(box_is_empty(leaves) || box_equal(tiling_cells(blocks, own), leaves));
    TRY(make_room(arena, patches, box_size(own), tree, &pairs));
    FOR_BOX (block, own)
        add_root(&pairs, bisect(tiling_cells(blocks, box_around(block)), &pairs), BLOCK_ROOT, tree);
    return MRCM_OK;
}

static bool encloses(Box box, Box span) {
    for (int axis = 0; axis < 3; axis++)
        if (span.lo[axis] < box.lo[axis] || span.hi[axis] > box.hi[axis])
            return false;
    return true;
}

/* The depth of the branch that parts a span which is not all this rank's. */
static int depth_above_ranks(const Tree *tree, Box span) {
    int depth = 0;
    while (depth < tree->height && encloses(tree->path[depth + 1]->leaves, span))
        depth++;
    return tree->has_blocks ? BETWEEN_BLOCKS : depth;
}

/* Of the lowest node whose subtree holds the nodes first .. last. */
static int depth_over_nodes(const Tree *tree, int first, int last) {
    const Node *node = &tree->node[last];
    for (; node->first > first; node = &tree->node[node->parent])
        if (tree->has_blocks && node->depth == BLOCK_ROOT)
            return BETWEEN_BLOCKS;
    return node->depth;
}

int tree_depth_of(const Tree *tree, Box span) {
    int first = tree->count, last = 0;
    if (!encloses(tree->leaves, span))
        return depth_above_ranks(tree, span);
    FOR_BOX (leaf, span) {
        first = MIN(first, tree->node_of[box_index(tree->leaves, leaf)]);
        last = MAX(last, tree->node_of[box_index(tree->leaves, leaf)]);
    }
    return depth_over_nodes(tree, first, last);
}

int tree_depth_between(const Tree *tree, const int first[3], const int second[3]) {
    if (!box_holds(tree->leaves, first) || !box_holds(tree->leaves, second))
        return depth_above_ranks(tree, box_join(box_around(first), box_around(second)));
    const int a = tree->node_of[box_index(tree->leaves, first)], b = tree->node_of[box_index(tree->leaves, second)];
    return depth_over_nodes(tree, MIN(a, b), MAX(a, b));
}

int tree_depth_in_halves(const Tiling *blocks, Box span) {
    const Box block = tiling_leaves(blocks, span);
    Box box = tiling_cells(blocks, block);
    if (box_size(block) > 1)
        return BETWEEN_BLOCKS;
    for (int depth = BLOCK_ROOT;; depth++) {
        const Cut cut = halving_cut(box);
        (span.lo[cut.axis] >= cut.at ? box.lo : box.hi)[cut.axis] = cut.at;
        if (!encloses(box, span) || box_size(box) <= 1)
            return depth;
    }
}
