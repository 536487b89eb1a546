/* From a profile, a tree and a machine's rates to a prediction. */
#include "analysis/plan.h"

#include "solver/merge/recursion.h"
#include "solver/setup/merge_costs.h"

#include <math.h>

/* Resident bytes of the program and its libraries, and what Open MPI adds. */
static const double PROCESS_BYTES = 17e6, MPI_BYTES = 11e6;
/* The share of dgemm's rate that merges reach, on one rank and on many. */
static const double MERGE_EFFICIENCY = 0.65, SHARED_EFFICIENCY = 0.4;
/* Cores wait for one another and share memory: the packing benchmark gives 1.8 times on two. */
static const double PARALLEL_EFFICIENCY = 0.9;
/* A tensor's work at a vertex, for the weights and the fluxes, in flops of dgemm. */
static const double VERTEX_FLOPS = 1e4;
/* The other ranks that hold leaves of a rank's upper blocks. */
static const double SENDERS_A_BLOCK = 3;

int plan_memory(Arena *arena, const Plan *plan, Partition *partition, double largest[2], double total[2]) {
    const Profile *profile = &plan->profile;
    /* The ranks of a very large job are alike enough to be sampled; rank 0 leads the most merges. */
    const int step = 1 + profile->ranks / 1024;
    TRY(profile_partition(arena, profile, partition));
    for (int lean = 0; lean < 2; lean++) {
        largest[lean] = total[lean] = 0;
        for (int rank = 0; rank < profile->ranks; rank += step) {
            const double bytes = footprint_bytes(profile, partition, rank, !lean);
            largest[lean] = fmax(largest[lean], bytes);
            total[lean] += bytes * step;
        }
    }
    return MRCM_OK;
}

typedef struct {
    double messages, bytes;                            /* of the whole job */
    double leaves, merges, top, setup, solve, network; /* seconds of the slowest rank */
    double leaf_flops, merge_flops;                    /* of that rank */
} Forecast;

static int count_neighbours(const Partition *partition, const Branch *branch, Box reach) {
    if (box_is_empty(box_meet(branch->leaves, reach)))
        return 0;
    return branch->child[0] ? count_neighbours(partition, &partition->branch[branch->child[0]], reach) +
                                  count_neighbours(partition, &partition->branch[branch->child[1]], reach)
                            : 1;
}

/* A rank's neighbours, and the faces that it shares with them. */
static void find_borders(const Profile *profile, const Partition *partition, Box leaves, double *neighbours,
                         double *faces) {
    *neighbours = *faces = 0;
    for (int side = 0; side < 6 && !box_is_empty(leaves); side++) {
        const Box beyond = box_shifted(box_side(leaves, side), side);
        const int count = count_neighbours(partition, partition->branch, beyond);
        *neighbours += count;
        *faces += count > 0 ? (double)box_size(box_side(tiling_cells(&profile->tiling, leaves), side)) : 0;
    }
}

/* Exchanges of one value over every border face: 4.5 an iteration, with half a one more for links and one for levels,
 * and a few to begin and end. Where cells are closed, two surveys also pass the regions' facts from end to end of the
 * ranks. */
static double halo_exchanges(const Plan *plan, double *values) {
    const Profile *profile = &plan->profile;
    const double rounds = profile->labelled ? 2 * (1 + cbrt(profile->ranks)) : 0;
    const double halos =
        profile->options.mode == MULTISCALE
            ? 8.5
            : (4.5 + 0.5 * (profile->links > 0) + (profile->levels > 1) + (profile->cross_arrays > 0)) *
                      plan->iterations +
                  3.5;
    *values = halos * profile->live + 1 + BORDER_WIDTH * rounds;
    return 2 * halos + 1 + rounds;
}

static double merge_seconds(const Plan *plan, MergeCost merges) {
    const double *rates = plan->rates;
    return merges.flops / (MERGE_EFFICIENCY * rates[DGEMM_RATE]) +
           24 * (merges.moved + merges.entries) / rates[STREAM_RATE] + 50 * merges.merges * rates[LEAF_SECONDS];
}

static double tree_solve_seconds(const Plan *plan, MergeCost merges) {
    return 3 * merges.entries * (plan->profile.single ? 4 : 8) / plan->rates[STREAM_RATE];
}

static double cores_of(const Profile *profile) {
    return profile->threads * (profile->ranks > 1 || profile->threads > 1 ? PARALLEL_EFFICIENCY : 1);
}

static double leaf_seconds_a_cell(const Plan *plan, bool with_ports) {
    const Profile *profile = &plan->profile;
    const double *rates = plan->rates,
                 ports = with_ports * 2 * (profile->ports[0] + profile->ports[1] + profile->ports[2]);
    if (profile->supernodal)
        return 30 * rates[LEAF_SECONDS] + profile->flops / (MERGE_EFFICIENCY * rates[DGEMM_RATE]) +
               16 * ports * profile->entries / rates[STREAM_RATE];
    const double cells =
        (double)box_size(box_of(profile->tiling.cells)) / (double)box_size(box_of(profile->tiling.leaves));
    const double extra_solves =
        fmax(ports / profile->lanes - 1, 0) * 3 * profile->entries + pow(ports, 3) * profile->spread / cells / 2;
    return rates[LEAF_SECONDS] + rates[FLOP_SECONDS] * (profile->flops + extra_solves);
}

/* The bytes that one iteration moves for a cell: the passes over the stencil and the vectors, two leaf solves, one more
 * pass with levels, a tensor's arrays, and for each end of a link four residuals, the leaf solves' weights and three
 * fetches. */
static double iteration_bytes(const Profile *profile) {
    const bool single = profile_iterates_in_single(profile);
    const double number = single && !profile->falls_back ? 4 : 8, entry = single ? 4 + 4 * profile->doubled : 8;
    return 8 * (profile->faces + 4) + (profile->levels > 1) * (8 * profile->faces + 2 * number) +
           number * (3.5 * profile->faces + 26) + 2 * (10 * profile->outer_faces + entry * profile->entries) +
           8 * profile->cross_arrays +
           profile->links * (8 * sizeof(LeafTerm) + 4 * sizeof(InnerWeight) + 6 * CACHE_LINE);
}

static void add_rank(const Plan *plan, const Partition *partition, int rank, bool keeps_factors, double weight,
                     Forecast *all) {
    const Profile *profile = &plan->profile;
    const Box leaves = partition_leaves(partition, rank), grid = box_of(profile->tiling.cells),
              own = tiling_cells(&profile->tiling, leaves), held = box_grow(own, grid);
    const double cores = cores_of(profile);
    const double cells = (double)box_size(own), live = profile->live * cells / cores, *rates = plan->rates;
    const MergeCost merges = merges_within(profile, leaves);
    double neighbours = 0, faces = 0, values = 0;
    find_borders(profile, partition, leaves, &neighbours, &faces);
    const double fetched = (double)(box_size(held) - box_size(box_meet(held, box_share(grid, profile->ranks, rank))));
    const double messages = neighbours * (halo_exchanges(plan, &values) + 2 * profile->rock_arrays),
                 bytes = 8 * (faces * values + fetched * profile->rock_arrays);
    all->messages += weight * messages;
    all->bytes += weight * bytes;
    const bool multiscale = profile->options.mode == MULTISCALE;
    const double factorings = multiscale ? !keeps_factors + profile->options.downscale : 0,
                 passes = multiscale ? 3 : plan->iterations + 2;
    const double streamed = iteration_bytes(profile) / rates[STREAM_RATE],
                 touched = footprint_bytes(profile, partition, rank, keeps_factors) / rates[TOUCH_RATE] / cores;
    const double leaf_time = live * leaf_seconds_a_cell(plan, true), merge_time = merge_seconds(plan, merges) / cores;
    const double tree_solves = fmax(plan->iterations, 1) * tree_solve_seconds(plan, merges) / cores;
    const double vertices = (profile->cross_arrays > 0) * VERTEX_FLOPS * cells / rates[DGEMM_RATE] / cores;
    const double setup = leaf_time + merge_time + touched + vertices + 0.4 * rates[LEAF_SECONDS] * cells / cores;
    const double solve =
        live * (passes * (streamed + rates[PASS_SECONDS]) + factorings * leaf_seconds_a_cell(plan, false)) +
        tree_solves;
    const double reductions = profile->ranks > 1 ? (60 + 4 * plan->iterations) * log2(profile->ranks) : 0;
    if (setup + solve <= all->setup + all->solve)
        return;
    *all = (Forecast){all->messages,
                      all->bytes,
                      leaf_time,
                      merge_time + tree_solves,
                      0,
                      setup,
                      solve,
                      (messages + reductions) * plan->latency + bytes / plan->bandwidth,
                      profile->live * cells * profile->flops,
                      merges.flops};
}

/* Seconds and flops along the slowest way through some steps. */
typedef struct {
    double setup, solve, flops;
} Path;

static Path slower_of(Path a, Path b) {
    return (Path){fmax(a.setup, b.setup), fmax(a.solve, b.solve), fmax(a.flops, b.flops)};
}

static Path in_turn(Path a, Path b) {
    return (Path){a.setup + b.setup, a.solve + b.solve, a.flops + b.flops};
}

/* Counts the messages of the merges above the ranks, and returns their slowest path. A shared merge
 * moves both children, and about 3 sqrt(ranks) copies of its panel inside ScaLAPACK. */
static Path add_top(const Plan *plan, const Partition *partition, const Branch *branch, Forecast *all) {
    if (!branch->child[0])
        return (Path){0, 0};
    const Profile *profile = &plan->profile;
    const Path low = add_top(plan, partition, &partition->branch[branch->child[0]], all),
               high = add_top(plan, partition, &partition->branch[branch->child[1]], all);
    const MergeCost merge = merges_at(profile, partition, branch);
    const double second = merges_within(profile, partition->branch[branch->child[1]].leaves).outer,
                 solves = fmax(plan->iterations, 1), ranks = merge.shared ? branch->ranks : 1;
    const double sent = merge.shared ? 8 * merge.moved * (1 - 1 / ranks) : 8 * second * second,
                 block = rank_grid_shape(0, branch->ranks, (int)fmin(merge.unknowns, INT32_MAX)).block,
                 steps = merge.shared ? ceil(merge.inner / block) * log2(ranks) : 0;
    all->messages += (merge.shared ? ranks * (ranks - 1) : 1) + 2 * solves;
    all->bytes += sent + 16 * second * solves;
    const double work =
        merge_seconds(plan, merge) / (merge.shared ? ranks * SHARED_EFFICIENCY / MERGE_EFFICIENCY : profile->threads);
    const double talk = (sent / ranks + (merge.shared ? 24 * merge.entries / sqrt(ranks) : 0)) / plan->bandwidth +
                        (ranks + 6 * steps) * plan->latency;
    const double once = 16 * merge.entries / ranks / plan->rates[STREAM_RATE] + (2 + 4 * steps) * plan->latency +
                        16 * merge.unknowns / plan->bandwidth;
    return in_turn(slower_of(low, high), (Path){work + talk, solves * once, merge.flops / ranks});
}

/* One rank's time for the steps between its blocks, and for the merges too if they are those of an upper tree.
 * plan->iterations counts the solves with this tree. */
static Path add_rank_of_level(const Plan *plan, const Partition *partition, int rank, bool with_merges, double weight,
                              Forecast *all) {
    const Profile *profile = &plan->profile;
    const Box leaves = partition_leaves(partition, rank);
    const MergeCost merges = merges_within(profile, leaves), blocks = merges_of_blocks(profile, leaves);
    const double steps = profile->levels > 1 ? LEVEL_STEPS * plan->iterations : 0,
                 sums = profile->levels > 1 ? 1 + plan->iterations + 2 * steps : 0;
    /* About half the leaves of an upper tree with blocks move to another rank: their S once, and then h and P. */
    const double moves = with_merges && profile->levels > 1 && profile->ranks > 1 && !box_is_empty(leaves)
                             ? 2 * plan->iterations + 3
                             : 0;
    double neighbours = 0, faces = 0;
    find_borders(profile, partition, leaves, &neighbours, &faces);
    const double a_face = blocks.merges > 0 ? sqrt(2 * blocks.moved / blocks.merges) / 6 : 0;
    const double messages = neighbours * (sums + (sums > 0)) + moves * SENDERS_A_BLOCK,
                 ports = 2 * (profile->ports[0] + profile->ports[1] + profile->ports[2]),
                 bytes = (neighbours > 0) * merges.outer * (8 * sums + 2 * a_face) +
                         (moves > 0) * 4 * (double)box_size(leaves) * ports * (ports + moves);
    const double reductions = ((sums > 0) * 12 + 3 * steps) * log2(profile->ranks);
    all->messages += weight * messages;
    all->bytes += weight * bytes;
    return (Path){(merge_seconds(plan, blocks) + with_merges * merge_seconds(plan, merges)) / cores_of(profile),
                  (steps * (tree_solve_seconds(plan, blocks) + 4 * blocks.moved / plan->rates[STREAM_RATE]) +
                   with_merges * plan->iterations * tree_solve_seconds(plan, merges)) /
                          cores_of(profile) +
                      (messages + reductions) * plan->latency + bytes / plan->bandwidth,
                  blocks.flops + with_merges * merges.flops};
}

/* The slowest path through all that lies above the ranks' own merges of the finest tree. */
static int add_levels(Arena *arena, const Plan *plan, Forecast *all, Path *path) {
    const int step = 1 + plan->profile.ranks / 1024;
    Plan level = *plan;
    for (bool is_upper = false;; is_upper = true) {
        Partition partition;
        Path slowest = {0, 0};
        TRY(profile_partition(arena, &level.profile, &partition));
        for (int rank = 0; rank < level.profile.ranks; rank += step)
            slowest = slower_of(slowest, add_rank_of_level(&level, &partition, rank, is_upper, step, all));
        const Path top = level.profile.levels == 1 ? add_top(&level, &partition, partition.branch, all) : (Path){0, 0};
        *path = in_turn(*path, in_turn(slowest, top));
        if (level.profile.levels == 1)
            return MRCM_OK;
        level.profile = profile_above(&level.profile);
        level.iterations *= LEVEL_STEPS;
    }
}

static void report_method(const Plan *plan, Report *report) {
    const Tiling *tiling = &plan->profile.tiling;
    const double leaves = (double)box_size(box_of(tiling->leaves));
    double unknowns = 0;
    for (int axis = 0; axis < 3; axis++)
        unknowns += plan->profile.ports[axis] * leaves / tiling->leaves[axis] * (tiling->leaves[axis] - 1);
    report_flag(report, true, "predicted");
    report_number(report, plan->profile.ranks, "ranks");
    report_number(report, plan->profile.threads, "threads");
    tiling_report(tiling, report);
    report_number(report, plan->profile.levels, "levels");
    report_number(report, round(unknowns), "interface_unknowns");
    report_number(report, round(plan->profile.links * (double)box_size(box_of(tiling->cells))), "links");
    report_number(report, plan->iterations, "iterations");
    for (int r = 0; r < RATES; r++)
        report_number(report, plan->rates[r], "rates.%s", RATE_NAMES[r]);
    report_number(report, plan->latency, "rates.latency");
    report_number(report, plan->bandwidth, "rates.bandwidth");
}

int plan_predict(Arena *arena, const Plan *plan, Report *report) {
    const Profile *profile = &plan->profile;
    const int step = 1 + profile->ranks / 1024;
    Partition partition;
    Forecast all = {0};
    double largest[2], total[2];
    bool keeps_factors = true;
    TRY(plan_memory(arena, plan, &partition, largest, total));
    if (footprint_decide(arena->context, &profile->options, largest[0], largest[1], &keeps_factors) != MRCM_OK) {
        context_enter(arena->context);
        report_note(report, "a rank needs more memory than %s",
                    profile->options.memory > 0 ? "--memory allows" : "this machine has");
    }
    for (int rank = 0; rank < profile->ranks; rank += step)
        add_rank(plan, &partition, rank, keeps_factors, step, &all);
    Path top = {0, 0};
    TRY(add_levels(arena, plan, &all, &top));
    const double setup = all.setup + top.setup, solve = all.solve + top.solve + all.network;
    const double seconds[] = {
        setup,       solve,        all.leaves, all.merges + top.setup + top.solve, top.setup + top.solve,
        all.network, setup + solve};
    report_method(plan, report);
    report_flag(report, keeps_factors, "factors_kept");
    report_number(report, round(largest[!keeps_factors] + PROCESS_BYTES + (profile->ranks > 1 ? MPI_BYTES : 0)),
                  "peak_memory_bytes");
    report_number(report, round(all.leaf_flops), "flops.leaves");
    report_number(report, round(all.merge_flops + top.flops), "flops.merges");
    report_number(report, round(all.messages), "messages");
    report_number(report, round(all.bytes), "message_bytes");
    for (int s = 0; s < LENGTH(seconds); s++)
        report_number(report, seconds[s], "seconds.%s",
                      (const char *[]){"setup", "solve", "mmbf", "interface", "top", "mpi", "total"}[s]);
    return MRCM_OK;
}
