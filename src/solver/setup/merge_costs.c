#include "solver/setup/merge_costs.h"

#include <math.h>
#include <string.h>

static double section_of(const Profile *profile, Box leaves, int axis) {
    return profile->ports[axis] * (double)box_size(leaves) / MAX(box_width(leaves, axis), 1);
}

static int inner_sides(const Profile *profile, Box leaves, int axis) {
    return (leaves.lo[axis] > 0) + (leaves.hi[axis] < profile->tiling.leaves[axis]);
}

static double outer_of(const Profile *profile, Box leaves) {
    double outer = 0;
    for (int axis = 0; axis < 3; axis++)
        outer += inner_sides(profile, leaves, axis) * section_of(profile, leaves, axis);
    return outer;
}

static double schur_bytes(double unknowns) {
    return 8 * unknowns * unknowns;
}

/* The merge of two boxes with `low` and `high` outer unknowns. */
static MergeCost one_merge(const Profile *profile, Box leaves, double low, double high) {
    const double outer = outer_of(profile, leaves), inner = MAX(low + high - outer, 0) / 2, size = inner + outer;
    return (MergeCost){1,
                       inner * (inner * inner / 3 + inner * outer + outer * outer),
                       inner * (size - inner / 2),
                       (low * low + high * high) / 2,
                       size,
                       outer,
                       schur_bytes(low) + schur_bytes(high) + schur_bytes(outer) + 8 * inner * size,
                       inner};
}

/* Boxes of one size with as many inner sides cost the same, and there are few kinds. */
enum { KINDS = 1024 };
typedef struct {
    int count, key[KINDS][6];
    MergeCost merges[KINDS];
} Known;

static MergeCost merges_of(const Profile *profile, Box leaves, Known *known) {
    int key[6], axis = -1;
    if (box_size(leaves) <= 1)
        return (MergeCost){.outer = outer_of(profile, leaves)};
    for (int a = 0; a < 3; a++) {
        key[a] = box_width(leaves, a);
        key[3 + a] = inner_sides(profile, leaves, a);
        if (key[a] > 1 && (axis < 0 || section_of(profile, leaves, a) <= section_of(profile, leaves, axis)))
            axis = a;
    }
    for (int k = 0; k < known->count; k++)
        if (memcmp(key, known->key[k], sizeof key) == 0)
            return known->merges[k];
    Box halves[2] = {leaves, leaves};
    halves[0].hi[axis] = halves[1].lo[axis] += box_width(leaves, axis) / 2;
    const MergeCost low = merges_of(profile, halves[0], known), high = merges_of(profile, halves[1], known),
                    own = one_merge(profile, leaves, low.outer, high.outer);
    const MergeCost all = {1 + low.merges + high.merges,
                           own.flops + low.flops + high.flops,
                           own.entries + low.entries + high.entries,
                           own.moved + low.moved + high.moved,
                           own.unknowns + low.unknowns + high.unknowns,
                           own.outer,
                           fmax(own.passing, fmax(low.passing, schur_bytes(low.outer) + high.passing)),
                           own.inner};
    if (known->count < KINDS) {
        memcpy(known->key[known->count], key, sizeof key);
        known->merges[known->count++] = all;
    }
    return all;
}

/* Blocks along one axis that have the same width and as many inner sides. */
typedef struct {
    int first, count;
} Alike;
enum { MOST_ALIKE = 6 };

static int sort_blocks(const Profile *profile, Box blocks, int axis, Alike alike[MOST_ALIKE]) {
    int keys[MOST_ALIKE], count = 0;
    for (int at[3] = {0}, b = blocks.lo[axis]; b < blocks.hi[axis]; b++) {
        at[axis] = b;
        const Box leaves = tiling_cells(profile->blocks, box_around(at));
        const int key = 3 * box_width(leaves, axis) + inner_sides(profile, leaves, axis);
        int r = 0;
        while (r < count && keys[r] != key)
            r++;
        if (r == count) {
            keys[count] = key;
            alike[count++] = (Alike){b};
        }
        alike[r].count++;
    }
    return count;
}

static MergeCost merges_to_root(const Profile *profile, Box leaves) {
    Known known;
    known.count = 0;
    return merges_of(profile, leaves, &known);
}

/* A front that eliminates all of the block's unknowns, and keeps its coarse ports. */
static MergeCost factor_of_block(const Profile *profile, Box leaves) {
    const Profile above = profile_above(profile);
    const double n = outer_of(profile, leaves), ports = outer_of(&above, tiling_leaves(profile->blocks, leaves));
    return (MergeCost){1,
                       n * (n * n / 3 + n * ports + ports * ports) + pow(ports, 3),
                       n * (n / 2 + ports),
                       n * n / 2,
                       n + ports,
                       ports,
                       8 * n * (n + ports),
                       n};
}

static MergeCost sum_over_blocks(const Profile *profile, Box leaves, MergeCost (*cost_of)(const Profile *, Box)) {
    Alike alike[3][MOST_ALIKE];
    int kinds[3] = {0};
    MergeCost all = {0};
    for (int axis = 0; axis < 3 && !box_is_empty(leaves); axis++)
        kinds[axis] = sort_blocks(profile, tiling_leaves(profile->blocks, leaves), axis, alike[axis]);
    FOR_BOX (kind, box_of(kinds)) {
        const Alike x = alike[0][kind[0]], y = alike[1][kind[1]], z = alike[2][kind[2]];
        const double count = (double)x.count * y.count * z.count;
        const MergeCost one =
            cost_of(profile, tiling_cells(profile->blocks, box_around((int[]){x.first, y.first, z.first})));
        all = (MergeCost){all.merges + count * one.merges,
                          all.flops + count * one.flops,
                          all.entries + count * one.entries,
                          all.moved + count * one.moved,
                          all.unknowns + count * one.unknowns,
                          outer_of(profile, leaves),
                          fmax(all.passing, profile->threads * one.passing)};
    }
    return all;
}

MergeCost merges_within(const Profile *profile, Box leaves) {
    if (profile->levels > 1)
        return sum_over_blocks(profile, leaves, merges_to_root);
    MergeCost merges = merges_to_root(profile, leaves);
    const double share = profile->entry_share, root = schur_bytes(merges.outer);
    merges.entries *= share;
    merges.moved *= share;
    merges.flops *= share * sqrt(share);
    merges.passing = root + share * fmax(merges.passing - root, 0);
    return merges;
}

MergeCost merges_of_blocks(const Profile *profile, Box leaves) {
    return profile->levels > 1 ? sum_over_blocks(profile, leaves, factor_of_block) : (MergeCost){0};
}

MergeCost merges_at(const Profile *profile, const Partition *partition, const Branch *branch) {
    const Branch *low = &partition->branch[branch->child[0]], *high = &partition->branch[branch->child[1]];
    MergeCost merge =
        one_merge(profile, branch->leaves, outer_of(profile, low->leaves), outer_of(profile, high->leaves));
    merge.shared = merge.inner > 0 && merge.flops >= profile->options.share_above;
    for (int c = 0; c < 2 && !merge.shared; c++)
        merge.shared = (c ? high : low)->child[0] && merges_at(profile, partition, c ? high : low).shared;
    if (merge.shared) { /* its factor stays where it was made, as a rectangle */
        merge.entries = merge.inner * merge.unknowns;
        merge.passing -= 8 * merge.entries;
    }
    return merge;
}
