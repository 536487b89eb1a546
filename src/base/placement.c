/* Pinning a job's threads, and reporting where they are. */
#include "base/comm.h"
#include "base/parse.h"
#include "base/report.h"
#include "topology/topology.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { PIN_CORES, PIN_COMPACT, PIN_SPREAD, PIN_NONE };
/* The report lists the threads of the first ranks only, so that it stays small in a large job. */
enum { MOST_LISTED = 4096 };

#ifdef OPEN_MPI
#define BINDING_OPTION "--map-by slot:PE="
#else
#define BINDING_OPTION "-bind-to core:"
#endif

typedef struct {
    Arena arena;
    Machine machine;
    int policy;
    Report *report;
} Placing;

static Policy policy_of(const Placing *placing) {
    return placing->policy == PIN_COMPACT ? COMPACT : SPREAD;
}

static void report_machine(const Placing *placing) {
    const Inventory inventory = machine_inventory(&placing->machine);
    Report *report = placing->report;
    report_text(report, inventory.processor ? inventory.processor : "unknown processor", "processor");
    report_number(report, inventory.packages, "packages");
    report_number(report, inventory.numa_nodes, "numa_nodes");
    report_number(report, inventory.cores, "cores");
    report_number(report, inventory.hardware_threads, "hardware_threads");
    report_number(report, inventory.allowed_cores, "allowed_cores");
    report_list(report, "caches");
    for (int level = 0, listed = 0; level < 3; level++) {
        if (inventory.caches[level] == 0)
            continue;
        report_number(report, level + 1, "caches[%d].level", listed);
        report_number(report, inventory.caches[level], "caches[%d].count", listed);
        report_number(report, (double)inventory.cache_bytes[level], "caches[%d].bytes", listed++);
    }
    report_list(report, "notes");
}

typedef struct {
    int rank, thread;
    Place place;
} Seat;

static void report_seat(Report *report, const Seat *seat) {
    const Place *place = &seat->place;
    const int indices[] = {place->package, place->numa_node, place->cache, place->core};
    report_text(report, place->cpus, "placement[%d][%d].cpus", seat->rank, seat->thread);
    for (int i = 0; i < LENGTH(indices); i++)
        if (indices[i] >= 0)
            report_number(report, indices[i], "placement[%d][%d].%s", seat->rank, seat->thread,
                          (const char *[]){"package", "numa_node", "cache", "core"}[i]);
}

static void report_job(Report *report, int ranks, int threads, bool pinned) {
    report_number(report, ranks, "ranks");
    report_number(report, threads, "threads");
    report_flag(report, pinned, "pinned");
}

/* Collective: how many ranks of this node have this rank's binding, and its place among them. */
static int find_sharers(Placing *placing, int *sharers, int *index) {
    const Context *context = placing->arena.context;
    const uint64_t key = machine_binding_key(&placing->machine);
    uint64_t *keys = arena_take(&placing->arena, context->node_ranks, sizeof *keys);
    TRY(agree_on(placing->arena.context, keys ? MRCM_OK : MRCM_ERROR_MEMORY));
    keys[0] = key;
    if (context->node_ranks > 1)
        MPI_Allgather(&key, 1, MPI_UINT64_T, keys, 1, MPI_UINT64_T, context->node);
    for (int rank = 0; rank < context->node_ranks; rank++) {
        *index += keys[rank] == key && rank < context->node_rank;
        *sharers += keys[rank] == key;
    }
    return MRCM_OK;
}

/* Pins each thread if `cpu` is given, and then asks the system where it is. */
static void seat_threads(const Placing *placing, const int *cpu, Seat *seats) {
    const Context *context = placing->arena.context;
#pragma omp parallel num_threads(context->threads)
    {
        const int thread = omp_get_thread_num();
        if (cpu)
            pin_this_thread(&placing->machine, cpu[thread]);
        seats[thread] = (Seat){context->rank, thread, place_of_this_thread(&placing->machine)};
    }
}

static void warn_of_sharing(const Placing *placing, int sharers, int cores, const Seat *seats) {
    Context *context = placing->arena.context;
    double crowding[2] = {context->threads > cores, sharers * context->threads > cores};
    for (int t = 1; t < context->threads; t++)
        crowding[0] = seats[t].place.core >= 0 && seats[t].place.core == seats[t - 1].place.core ? 1 : crowding[0];
    comm_max(context, crowding, 2);
    if (crowding[0] > 0 && context->comm != MPI_COMM_NULL)
        report_note(placing->report,
                    "threads share a core: give each rank %d cores with mpirun " BINDING_OPTION "%d or srun "
                    "--cpus-per-task=%d, or use --bind-to none, or fewer threads",
                    context->threads, context->threads, context->threads);
    else if (crowding[0] > 0)
        report_note(
            placing->report,
            "threads share a core: there are %d threads for %d core%s; lower OMP_NUM_THREADS, or widen the binding",
            context->threads, cores, cores == 1 ? "" : "s");
    else if (crowding[1] > 0)
        report_note(placing->report, "threads share a core: a node has more ranks times threads than cores");
}

static int pin(Placing *placing) {
    Context *context = placing->arena.context;
    const bool by_openmp = omp_get_proc_bind() != omp_proc_bind_false,
               pinned = placing->policy != PIN_NONE && !by_openmp;
    int sharers = 0, index = 0;
    size_t listed = 0;
    Seat *all = NULL;
    TRY(find_sharers(placing, &sharers, &index));
    report_machine(placing);
    /* OpenMP has bound the first thread already, which hides the process's own binding. */
    const int cores = by_openmp ? omp_get_num_procs() : machine_inventory(&placing->machine).allowed_cores;
    if (!context->threads_given)
        context->threads = MIN(MAX(cores / MAX(sharers, 1), 1), context->most_threads);
    int *cpu = arena_take(&placing->arena, (size_t)sharers * context->threads, sizeof *cpu);
    Seat *seats = arena_take(&placing->arena, context->threads, sizeof *seats);
    TRY(agree_on(context, cpu && seats ? MRCM_OK : MRCM_ERROR_MEMORY));
    /* Separate jobs on one machine would otherwise all choose its first cores. */
    if (sharers == 1)
        machine_stay_near(&placing->machine, context->threads);
    placement_plan(&placing->machine, sharers, context->threads, policy_of(placing), cpu);
    seat_threads(placing, pinned ? cpu + (size_t)index * context->threads : NULL, seats);
    warn_of_sharing(placing, sharers, cores, seats);
    report_job(placing->report, context->ranks, context->threads, pinned);
    if (by_openmp)
        report_text(placing->report, "OMP_PLACES or OMP_PROC_BIND", "bound_by");
    TRY(comm_gather(&placing->arena, seats,
                    (int64_t)context->rank * context->threads < MOST_LISTED ? context->threads : 0, sizeof *seats, &all,
                    &listed));
    for (size_t s = 0; s < listed; s++)
        report_seat(placing->report, &all[s]);
    return MRCM_OK;
}

static int plan(Placing *placing, int ranks, int threads) {
    int *cpu = NULL;
    if (ranks < 1 || threads < 1 || (int64_t)ranks * threads > MOST_LISTED)
        return REFUSE(placing->arena.context, "a node's ranks times threads must lie in 1 to %d", MOST_LISTED);
    TAKE(&placing->arena, cpu, (size_t)ranks * threads);
    report_machine(placing);
    report_job(placing->report, ranks, threads, placing->policy != PIN_NONE);
    placement_plan(&placing->machine, ranks, threads, policy_of(placing), cpu);
    for (int s = 0; s < ranks * threads; s++)
        report_seat(placing->report, &(Seat){s / threads, s % threads,
                                             placing->policy == PIN_NONE ? (Place){"any", -1, -1, -1, -1, 0}
                                                                         : place_of_cpu(&placing->machine, cpu[s])});
    if (ranks * threads > machine_inventory(&placing->machine).allowed_cores)
        report_note(placing->report, "threads share a core: the node has more ranks times threads than cores");
    return MRCM_OK;
}

/* Plans for `ranks` if there are any, and otherwise pins this job. */
static int place(Context *context, const char *synthetic, const char *policy, const int *job, Report **report) {
    Placing placing = {.arena = {.context = context}};
    *report = NULL;
    TRY(context_blame(context, parse_choice(context, policy, "cores|compact|spread|none", &placing.policy), "pin"));
    TRY(report_create(context, &placing.report));
    if (!machine_open(synthetic, &placing.machine)) {
        if (synthetic)
            context_record(
                context, MRCM_ERROR_INPUT,
                "topology: '%s' is not a machine of up to 65,536 threads, such as \"pack:2 numa:2 core:8 pu:2\"",
                synthetic);
        else
            context_record(context, MRCM_ERROR, "hwloc cannot read this machine's topology");
    }
    int status = agree(context);
    if (status == MRCM_OK)
        status = job ? plan(&placing, job[0], job[1]) : pin(&placing);
    machine_close(&placing.machine);
    arena_release(&placing.arena);
    *report = placing.report;
    return report_finish(report, status);
}

int mrcm_context_pin(mrcm_context *context, const char *policy, mrcm_report **report) {
    return place(context_enter(context), NULL, policy, NULL, report);
}

int mrcm_context_plan_placement(mrcm_context *context, const char *machine, int ranks, int threads, const char *policy,
                                mrcm_report **report) {
    return place(context_enter(context), machine, policy, (int[]){ranks, threads}, report);
}
