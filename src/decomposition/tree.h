/* The merges on one rank: one subtree of its leaves, or one tree for each of its blocks. Boxes are bisected where the
 * fewest patches lie, unless pairing.h finds cheaper merges. At a coarser level the leaves are the blocks of the level
 * below, and boxes are halved. */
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
    int first; /* the subtree is the nodes first .. this one */
    int depth; /* from the root of the whole tree */
    int parent;
} Node;

/* The depth of unknowns between blocks, which no merge eliminates, and of a block's own root. */
enum { BETWEEN_BLOCKS, BLOCK_ROOT };

/* The nodes on this rank, and the branches above them. */
typedef struct {
    Box leaves;
    int count; /* nodes, children first; a tree of one leaf has one node, and an idle rank none */
    Node *node;
    int *node_of;       /* each leaf */
    double entry_share; /* of its factors, beside those of bisected boxes */
    int roots, *root;   /* the subtree's, or each own block's in grid order */
    bool has_blocks;
    Tiling blocks; /* of all leaves */
    int height;    /* the depth of the subtree's root; the branches above it follow */
    const Branch *path[DEEPEST_BRANCH];
} Tree;

/* The rank's subtree. Without patches, boxes are halved. */
int tree_create(Arena *arena, const Partition *partition, int rank, const Patches *patches, Tree *tree);
/* The same for each block among `leaves`, which are whole blocks. */
int tree_create_blocks(Arena *arena, const Tiling *blocks, Box leaves, const Patches *patches, Tree *tree);
/* The depth of the lowest node that holds a box of leaves, one of which is this rank's. That node
 * eliminates whatever those leaves alone share. */
int tree_depth_of(const Tree *tree, Box span);
/* The same for two leaves. */
int tree_depth_between(const Tree *tree, const int first[3], const int second[3]);
/* The same for blocks that are halved, on any rank. */
int tree_depth_in_halves(const Tiling *blocks, Box span);

#endif
