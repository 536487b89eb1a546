#include "topology/topology.h"

#include <stdlib.h>
#include <string.h>

/* hwloc would build whatever it is told to, however large. */
enum { MOST_SYNTHETIC_THREADS = 1 << 16 };

static bool is_modest(const char *synthetic) {
    double threads = 1;
    int depth = 0;
    for (const char *at = synthetic; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0 && *at >= '0' && *at <= '9' && (at == synthetic || at[-1] == ':' || at[-1] == ' '))
            threads *= (double)strtoul(at, NULL, 0);
    }
    return threads <= MOST_SYNTHETIC_THREADS;
}

bool machine_open(const char *synthetic, Machine *machine) {
    *machine = (Machine){.allowed = hwloc_bitmap_alloc()};
    if (!machine->allowed || hwloc_topology_init(&machine->topology) != 0)
        return false;
    if (synthetic && (!is_modest(synthetic) || hwloc_topology_set_synthetic(machine->topology, synthetic) != 0))
        return false;
    if (hwloc_topology_load(machine->topology) != 0)
        return false;
    hwloc_const_cpuset_t all = hwloc_topology_get_allowed_cpuset(machine->topology);
    if (synthetic || hwloc_get_cpubind(machine->topology, machine->allowed, HWLOC_CPUBIND_PROCESS) != 0 ||
        !hwloc_bitmap_intersects(machine->allowed, all))
        return hwloc_bitmap_copy(machine->allowed, all) == 0;
    return hwloc_bitmap_and(machine->allowed, machine->allowed, all) == 0;
}

void machine_close(Machine *machine) {
    if (machine->topology)
        hwloc_topology_destroy(machine->topology);
    hwloc_bitmap_free(machine->allowed);
}

static int count_of(const Machine *machine, hwloc_obj_type_t type) {
    const int count = hwloc_get_nbobjs_by_type(machine->topology, type);
    return count > 0 ? count : 0;
}

int machine_core_depth(const Machine *machine) {
    return hwloc_get_type_or_below_depth(machine->topology, HWLOC_OBJ_CORE);
}

int machine_cores_in(const Machine *machine, hwloc_const_cpuset_t within, hwloc_const_cpuset_t allowed) {
    int count = 0;
    for (hwloc_obj_t core = NULL; (core = hwloc_get_next_obj_covering_cpuset_by_depth(
                                       machine->topology, within, machine_core_depth(machine), core));)
        count += hwloc_bitmap_intersects(core->cpuset, allowed);
    return count;
}

Inventory machine_inventory(const Machine *machine) {
    hwloc_obj_t package = hwloc_get_obj_by_type(machine->topology, HWLOC_OBJ_PACKAGE, 0);
    Inventory inventory = {count_of(machine, HWLOC_OBJ_PACKAGE),
                           count_of(machine, HWLOC_OBJ_NUMANODE),
                           (int)hwloc_get_nbobjs_by_depth(machine->topology, machine_core_depth(machine)),
                           count_of(machine, HWLOC_OBJ_PU),
                           machine_cores_in(machine, machine->allowed, machine->allowed),
                           .processor = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL};
    for (int level = 0; level < 3; level++) {
        hwloc_obj_t cache = hwloc_get_obj_by_type(machine->topology, HWLOC_OBJ_L1CACHE + level, 0);
        inventory.caches[level] = count_of(machine, HWLOC_OBJ_L1CACHE + level);
        inventory.cache_bytes[level] = cache ? cache->attr->cache.size : 0;
    }
    return inventory;
}

uint64_t machine_binding_key(const Machine *machine) {
    uint64_t key = 0;
    for (int cpu = hwloc_bitmap_first(machine->allowed); cpu >= 0; cpu = hwloc_bitmap_next(machine->allowed, cpu))
        key = ((key ^ key >> 31) + cpu + 1) * 0x9e3779b97f4a7c15U;
    return key;
}

void machine_stay_near(Machine *machine, int cores) {
    hwloc_bitmap_t here = hwloc_bitmap_alloc();
    hwloc_obj_t domain = here && hwloc_get_last_cpu_location(machine->topology, here, HWLOC_CPUBIND_THREAD) == 0
                             ? hwloc_get_obj_covering_cpuset(machine->topology, here)
                             : NULL;
    while (domain && machine_cores_in(machine, domain->cpuset, machine->allowed) < cores)
        domain = domain->parent;
    if (domain)
        hwloc_bitmap_and(machine->allowed, machine->allowed, domain->cpuset);
    hwloc_bitmap_free(here);
}
