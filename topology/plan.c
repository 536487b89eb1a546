#include "topology/topology.h"

typedef struct {
    const Machine *machine;
    int threads;
    Policy policy;
    int *cpu;
} Planner;

static int cores_of(const Planner *planner, hwloc_obj_t domain) {
    return machine_cores_in(planner->machine, domain->cpuset, planner->machine->allowed);
}

/* The allowed hardware threads of a core, in turn. */
static int hardware_thread(const Machine *machine, hwloc_obj_t core, int turn) {
    for (int cpu = -1;;) {
        cpu = hwloc_bitmap_next(core->cpuset, cpu);
        if (cpu >= 0 && hwloc_bitmap_isset(machine->allowed, cpu) && turn-- == 0)
            return cpu;
    }
}

/* Gives `slots` threads the domain's cores in order. If cores are too few, neighbours share them. */
static void fill(Planner *planner, hwloc_obj_t domain, int slots) {
    const Machine *machine = planner->machine;
    const int64_t cores = cores_of(planner, domain);
    int64_t index = 0;
    for (hwloc_obj_t core = NULL; (core = hwloc_get_next_obj_covering_cpuset_by_depth(
                                       machine->topology, domain->cpuset, machine_core_depth(machine), core));) {
        if (!hwloc_bitmap_intersects(core->cpuset, machine->allowed))
            continue;
        const int64_t share = slots <= cores ? index < slots : (index + 1) * slots / cores - index * slots / cores;
        for (int turn = 0; turn < share; turn++)
            *planner->cpu++ = hardware_thread(machine, core, turn);
        index++;
    }
}

static void place_ranks(Planner *planner, hwloc_obj_t domain, int ranks) {
    int room = 0;
    for (unsigned c = 0; c < domain->arity && domain->depth < machine_core_depth(planner->machine); c++)
        room += cores_of(planner, domain->children[c]) / planner->threads;
    if (room < ranks) {
        fill(planner, domain, ranks * planner->threads);
        return;
    }
    for (unsigned c = 0; c < domain->arity && ranks > 0; c++) {
        const int fits = cores_of(planner, domain->children[c]) / planner->threads;
        const int given = planner->policy == SPREAD && fits > 0 ? (int)(((int64_t)ranks * fits + room - 1) / room)
                          : fits < ranks                        ? fits
                                                                : ranks;
        if (given > 0)
            place_ranks(planner, domain->children[c], given);
        ranks -= given;
        room -= fits;
    }
}

void placement_plan(const Machine *machine, int ranks, int threads, Policy policy, int *cpu) {
    place_ranks(&(Planner){machine, threads, policy, cpu}, hwloc_get_root_obj(machine->topology), ranks);
}
