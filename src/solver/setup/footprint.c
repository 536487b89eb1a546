#include "solver/setup/footprint.h"

#include "solver/sweep/vectors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Profile profile_of(const Model *model, const Options *options, const Method *method, int ranks, int threads) {
    const Geometry *geometry = &model->geometry;
    const Tiling *tiling = &method->tiling;
    const int modes = options_space(options, tiling->cells).modes;
    Profile profile = {*tiling,
                       *options,
                       modes,
                       ranks,
                       threads,
                       options->kernels->lanes,
                       {modes, modes, modes},
                       1,
                       1,
                       .has_sources = model->property[MRCM_SOURCE] || model->wells > 0};
    for (int axis = 0; axis < 3; axis++) {
        const double across = (double)tiling->leaves[axis] / tiling->cells[axis];
        profile.faces += tiling->cells[axis] > 1 ? 1 + across : 0;
        profile.outer_faces += tiling->cells[axis] > 1 ? 2 * across : 0;
        profile.rock_arrays += model->property[axis] != NULL;
    }
    profile.rock_arrays += geometry->uneven ? 6 : 0;
    profile.model_arrays = profile.rock_arrays + (model->property[MRCM_POROSITY] != NULL) +
                           (model->property[MRCM_SOURCE] != NULL) + (geometry->uneven ? 11 : 0);
    for (int axis = 0; axis < 3; axis++) {
        profile.model_arrays += model->transmissibility[axis] != NULL;
        profile.given_arrays += model->transmissibility[axis] ? 3 : 0;
    }
    profile.single = options->mode == CONVERGED && method->rule.adaptive;
    return profile;
}

/* A leaf's fill grows about as the cube root of its cells, and its flops as its cells. */
void profile_set_shape(Profile *profile, const Shape *shape) {
    const double mean_cells =
                     (double)box_size(box_of(profile->tiling.cells)) / (double)box_size(box_of(profile->tiling.leaves)),
                 growth = mean_cells / shape->cells;
    profile->entries = shape->entries / shape->cells * cbrt(growth);
    profile->flops = shape->flops / shape->cells * growth;
    profile->supernodal = shape->supernodal;
    profile->lanes = shape->supernodal ? 1 : profile->lanes;
}

static void count_bundles(const Patches *patches, double sums[3]) {
    for (int64_t b = 0; b < patches->bundles.count; b++) {
        const Bundle *bundle = &patches->bundles.bundle[b];
        const double ends = box_holds(patches->leaves, bundle->leaf[0]) + box_holds(patches->leaves, bundle->leaf[1]);
        for (int axis = 0; axis < 3; axis++)
            sums[axis] +=
                ends * patches->count[patches->first_sheet[3] + b] * abs(bundle->leaf[1][axis] - bundle->leaf[0][axis]);
    }
}

void profile_count_ports(Profile *profile, const Patches *patches) {
    double sums[3] = {0}, sheets[3] = {0}, squares = 0, total = 0, live = 0;
    FOR_BOX (leaf, patches->leaves) {
        double ports = 0;
        for (int side = 0; side < 6; side++) {
            const int axis = side_axis(side), count = patches->count[patches_sheet(patches, leaf, side)];
            sums[axis] += count;
            sheets[axis] += leaf[axis] != (side_is_high(side) ? patches->tiling.leaves[axis] - 1 : 0);
            ports += count;
        }
        squares += ports * ports;
        total += ports;
        live += ports > 0;
    }
    count_bundles(patches, sums);
    const double leaves = (double)box_size(patches->leaves);
    for (int axis = 0; axis < 3; axis++)
        profile->ports[axis] = sheets[axis] > 0 ? profile->modes * sums[axis] / sheets[axis] : 0;
    profile->spread = total > 0 ? squares * leaves / (total * total) : 1;
    profile->live = total > 0 ? live / leaves : 1;
}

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
                       inner * size,
                       (low * low + high * high) / 2,
                       size,
                       outer,
                       schur_bytes(low) + schur_bytes(high) + schur_bytes(outer) +
                           (profile->single ? 8 * inner * size : 0),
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

MergeCost merges_within(const Profile *profile, Box leaves) {
    Known known;
    known.count = 0;
    return merges_of(profile, leaves, &known);
}

MergeCost merges_at(const Profile *profile, const Partition *partition, const Branch *branch) {
    const Branch *low = &partition->branch[branch->child[0]], *high = &partition->branch[branch->child[1]];
    MergeCost merge =
        one_merge(profile, branch->leaves, outer_of(profile, low->leaves), outer_of(profile, high->leaves));
    merge.shared = merge.inner > 0 && merge.flops >= profile->options.share_above;
    for (int c = 0; c < 2 && !merge.shared; c++)
        merge.shared = (c ? high : low)->child[0] && merges_at(profile, partition, c ? high : low).shared;
    return merge;
}

/* What a rank keeps of the merges above it, and the most that it needs for one of them in passing. */
static double top_bytes(const Profile *profile, const Partition *partition, int rank, double *passing) {
    const Branch *path[DEEPEST_BRANCH];
    double kept = 0;
    for (int depth = partition_path(partition, rank, path) - 1; depth >= 0; depth--) {
        const MergeCost merge = merges_at(profile, partition, path[depth]);
        const double share = merge.shared ? 1.0 / path[depth]->ranks : path[depth]->first == rank;
        kept += share * merge.entries * (profile->single && !merge.shared ? 4 : 8) + 60 * merge.unknowns;
        *passing = fmax(*passing, share * merge.passing * (merge.shared ? 2 : 1));
    }
    return kept;
}

static double factor_bytes_a_cell(const Profile *profile) {
    const bool multiscale = profile->options.mode == MULTISCALE;
    const double entry = profile->supernodal ? 9 : profile->single ? 4 + 8 * profile->doubled : 8;
    return profile->outer_faces * (8 * (profile->modes + multiscale) + 2) + profile->entries * entry;
}

/* The transmissibilities and the smoother's pivots, in each precision that is used. */
static double stencil_bytes_a_cell(const Profile *profile) {
    const bool single = profile_iterates_in_single(profile),
               full_pivots = profile->options.mode == CONVERGED && (!single || profile->falls_back);
    return 8 * (profile->faces + full_pivots) + 4 * single * (profile->faces + 1);
}

/* Beyond the result's four arrays, which serve as vectors first. */
static double vector_bytes_a_cell(const Profile *profile) {
    if (profile->options.mode == MULTISCALE)
        return 32;
    return profile_iterates_in_single(profile) && !profile->falls_back ? 0 : 8;
}

/* The user's arrays, the rock's copy of them on several ranks, the regions' labels and the sources. */
static double problem_bytes(const Profile *profile, double cells) {
    const double block = (double)box_size(box_of(profile->tiling.cells)) / profile->ranks;
    const double copies = (profile->ranks > 1) * profile->rock_arrays + profile->given_arrays + profile->has_sources;
    return sizeof(double) * (profile->model_arrays * block + copies * cells) + sizeof(int) * profile->labelled * cells;
}

/* In the model, the problem and the result; in its bundle; and at each end in its leaf and in the vectors. */
static double bytes_a_link(void) {
    const size_t end = sizeof(LeafTerm) + sizeof(InnerWeight) + sizeof(int64_t) + (3 + VECTORS) * sizeof(double);
    return (double)(sizeof(Link) + 2 * sizeof(OwnLink) + sizeof(double) + sizeof(Member) + 2 * end);
}

/* A thread's workspace, and CHOLMOD's factor of each shape. */
static double workspace_bytes_a_cell(const Profile *profile) {
    static const double FEW_ARRAYS = 300;
    const double factors = profile->lanes + 1.5 * SHAPES;
    return FEW_ARRAYS + (profile->supernodal ? 0 : sizeof(double) * profile->entries * factors);
}

/* A leaf and its merge, their groups, its S, and for each port its algebra and its entries of an interface vector. */
static double bytes_a_leaf(const Profile *profile) {
    const double ports = 2 * (profile->ports[0] + profile->ports[1] + profile->ports[2]);
    const double fixed = sizeof(Leaf) + 6 * sizeof(Connection) + sizeof(Front) + sizeof(Node) + 25 * sizeof(Group);
    return fixed + ports * (sizeof(double) * (ports * profile->spread + 2 * profile->modes + 2) + sizeof(int));
}

/* The fronts' factors, maps and vectors; and the Schur complements that are kept for updates. */
static double front_bytes(const Profile *profile, MergeCost merges) {
    return merges.entries * (double)precision_bytes(profile->single ? SINGLE : FULL) +
           merges.unknowns * (sizeof(int) + 2 * sizeof(double)) +
           (profile->options.updates ? sizeof(double) * merges.moved : 0);
}

double footprint_bytes(const Profile *profile, const Partition *partition, int rank, bool keeps_factors) {
    /* Arenas and pools are taken in huge pages, and each leaves its last one part empty. The pool keeps spare blocks.
     */
    static const double SLACK = 6e6, MOST_POOLED = 3e7;
    const Box leaves = partition_leaves(partition, rank);
    const double count = (double)box_size(leaves), cells = (double)box_size(tiling_cells(&profile->tiling, leaves));
    const double live = profile->live * cells, in_threads = count > 0 ? profile->threads * cells / count : 0;
    const MergeCost merges = merges_within(profile, leaves);
    double passing = merges.passing + fmin(2 * merges.passing, MOST_POOLED);
    const double factors = factor_bytes_a_cell(profile) * (keeps_factors ? live : profile->lanes * in_threads);
    const double labels = cells * profile->outer_faces / 2 * sizeof(uint16_t);
    const double fronts = front_bytes(profile, merges) + top_bytes(profile, partition, rank, &passing);
    const double vectors = 4 * sizeof(double) * cells + vector_bytes_a_cell(profile) * live;
    return SLACK + problem_bytes(profile, cells) + live * stencil_bytes_a_cell(profile) + factors +
           in_threads * workspace_bytes_a_cell(profile) + count * bytes_a_leaf(profile) +
           cells * profile->links * bytes_a_link() + labels + fronts + fmax(passing, vectors);
}

static double sum_over_node(const Context *context, double value) {
    if (context->node_ranks > 1)
        MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, context->node);
    return value;
}

int footprint_decide(Context *context, const Options *options, double kept, double lean, bool *keeps_factors) {
    /* The system needs some memory too, and keeping factors is a luxury that should not fill the node. */
    static const double USABLE = 0.95, FOR_FACTORS = 0.7;
    const bool by_rank = options->memory > 0, may_drop = options->mode == MULTISCALE;
    const double room = by_rank ? options->memory : USABLE * memory_of_node();
    double shares[2] = {(by_rank ? kept : sum_over_node(context, kept)) / room,
                        (by_rank ? lean : sum_over_node(context, lean)) / room};
    comm_max(context, shares, 2);
    *keeps_factors = !may_drop || shares[0] <= (by_rank ? 1 : FOR_FACTORS);
    const double share = shares[!*keeps_factors];
    if (share <= 1)
        return MRCM_OK;
    return REFUSE(context,
                  "the job does not fit in memory: it needs about %.3g GiB a %s, which has %.3g GiB. About %.0f times "
                  "as many %ss would hold it%s; 'mrcm plan' tells more",
                  share * room / 0x1p30, by_rank ? "rank" : "node", room / 0x1p30, ceil(1.1 * share),
                  by_rank ? "rank" : "node", !may_drop && shares[1] < 0.8 ? ", and so might --mode multiscale" : "");
}
