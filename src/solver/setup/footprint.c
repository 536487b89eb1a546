#include "solver/setup/footprint.h"

#include "base/allowance.h"
#include "decomposition/pairing.h"
#include "solver/merge/recursion.h"
#include "solver/setup/merge_costs.h"
#include "solver/sweep/vectors.h"

#include <math.h>

/* In the problem and in a case. */
static const double TERM_BYTES = 2 * sizeof(Term) + sizeof(LeafTerm) + sizeof(double);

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
    const double copies = (profile->ranks > 1) * profile->rock_arrays + profile->given_arrays + profile->cross_arrays +
                          profile->has_sources;
    return sizeof(double) * (profile->model_arrays * block + copies * cells) +
           (sizeof(int) * profile->labelled + TERM_BYTES * profile->terms) * cells;
}

/* The trend, the guess and the new pressure; and the last step's result and terms, whose memory waits to be used
 * again. */
static double step_bytes_a_cell(const Profile *profile) {
    enum { TREND = 4, PRESSURES = 2, RESULT = 4 };
    return profile->steps ? sizeof(double) * (TREND + PRESSURES + RESULT) + TERM_BYTES * profile->terms : 0;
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
    const double fixed =
        sizeof(Leaf) + 6 * sizeof(Connection) + sizeof(Front) + sizeof(Node) + sizeof(Pair) + 25 * sizeof(Group);
    const double padded = ports + (QUAD - 1) / 2.0,
                 response = profile->is_coarse ? sizeof(double) * ports * ports * profile->spread
                                               : (profile->single ? 2 : 4) * padded * (padded * profile->spread + QUAD);
    return fixed + response + ports * (sizeof(double) * (2 * profile->modes + 3) + sizeof(int));
}

/* The fronts' factors, maps and vectors; and the Schur complements that are kept for updates. */
static double front_bytes(const Profile *profile, MergeCost merges) {
    return merges.entries * (double)precision_bytes(profile->single ? SINGLE : FULL) +
           merges.unknowns * (sizeof(int) + 2 * sizeof(double)) +
           (profile->options.updates || profile->steps ? sizeof(double) * merges.moved : 0);
}

/* The blocks' factors, ties and vectors. */
static double block_bytes(const Profile *profile, MergeCost blocks) {
    return blocks.entries * (double)precision_bytes(profile->single ? SINGLE : FULL) + blocks.moved * sizeof(float) +
           blocks.unknowns * 14 * sizeof(double);
}

/* The largest rank's share of all trees above this one. */
static double upper_level_bytes(const Profile *profile, double *passing) {
    if (profile->levels == 1)
        return 0;
    const Profile above = profile_above(profile);
    const Box all = box_of(above.tiling.leaves);
    const double parts = (double)box_size(above.levels > 1 ? box_of(above.blocks->leaves) : all),
                 share = ceil(parts / profile->ranks) / parts;
    const MergeCost merges = merges_within(&above, all);
    *passing = fmax(*passing, merges.passing * (above.levels > 1 ? 1 : share));
    return share * (front_bytes(&above, merges) + block_bytes(&above, merges_of_blocks(&above, all)) +
                    2 * (double)box_size(all) * bytes_a_leaf(&above)) +
           upper_level_bytes(&above, passing);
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
    const double fronts =
        front_bytes(profile, merges) + (profile->levels == 1 ? top_bytes(profile, partition, rank, &passing)
                                                             : block_bytes(profile, merges_of_blocks(profile, leaves)) +
                                                                   upper_level_bytes(profile, &passing));
    const double vectors = 4 * sizeof(double) * cells + vector_bytes_a_cell(profile) * live;
    return SLACK + problem_bytes(profile, cells) + live * stencil_bytes_a_cell(profile) + factors +
           in_threads * workspace_bytes_a_cell(profile) + count * bytes_a_leaf(profile) +
           cells * (profile->links * bytes_a_link() + step_bytes_a_cell(profile)) + labels + fronts +
           fmax(passing, vectors);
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
