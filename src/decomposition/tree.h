/* One rank's subtree: its leaves, bisected where the fewest patches lie. */
#ifndef MRCM_DECOMPOSITION_TREE_H
#define MRCM_DECOMPOSITION_TREE_H

#include "decomposition/partition.h"
#include "decomposition/patches.h"

/* What a node merges: a leaf, by its place in the rank's box, or another node, by its number. */
typedef struct {
    enum { NO_CHILD, LEAF, MERGE } kind;
    int index;
} Child;

/* One merge of the subtree. */
typedef struct {
    Child child[2];
    int first;     /* the subtree is the nodes first .. this one */
    int depth;     /* from the root of the whole tree */
    int axis, cut; /* the high child starts at this layer of leaves */
} Node;

/* The nodes on this rank, and the branches above them. */
typedef struct {
    Box leaves;
    int count; /* nodes, children first; a rank with one leaf has one node, and an idle rank none */
    Node *node;
    int height; /* the depth of this rank's root */
    const Branch *path[DEEPEST_BRANCH];
} Tree;

int tree_create(Arena *arena, const Partition *partition, int rank, const Patches *patches, Tree *tree);
/* The depth of the lowest node that holds a box of leaves, one of which is this rank's. That node
 * eliminates whatever those leaves alone share. */
int tree_depth_of(const Tree *tree, Box span);

#endif
