#include "decomposition/keys.h"

/* Wells have the negative keys. Each leaf has four from zero on: a sheet on its high side along each axis, and its
 * anchors. Pairs lie above those, with both places in 31 bits each. */
enum { KEYS_A_LEAF = 4, ANCHORS = 3, PLACE_BITS = 31 };
static const int64_t FIRST_PAIR = (int64_t)1 << 2 * PLACE_BITS;

int64_t key_of_sheet(Box grid, const int low_leaf[3], int axis) {
    return KEYS_A_LEAF * box_index(grid, low_leaf) + axis;
}

int64_t key_of_anchors(Box grid, const int leaf[3]) {
    return KEYS_A_LEAF * box_index(grid, leaf) + ANCHORS;
}

int64_t key_of_pair(Box grid, const int first[3], const int second[3]) {
    const int64_t a = box_index(grid, first), b = box_index(grid, second);
    return FIRST_PAIR + (MIN(a, b) << PLACE_BITS) + MAX(a, b);
}

int64_t key_of_well(int well) {
    return -1 - (int64_t)well;
}

int key_read(Box grid, int64_t key, int pair[2][3]) {
    if (key < 0)
        return (int)(-1 - key);
    if (key >= FIRST_PAIR) {
        box_position(grid, (key - FIRST_PAIR) >> PLACE_BITS, pair[0]);
        box_position(grid, key % ((int64_t)1 << PLACE_BITS), pair[1]);
        return -1;
    }
    for (int end = 0; end < 2; end++)
        box_position(grid, key / KEYS_A_LEAF, pair[end]);
    if (key % KEYS_A_LEAF != ANCHORS)
        pair[1][key % KEYS_A_LEAF]++;
    return -1;
}
