#include "topology/topology.h"

static int index_of(const Machine *machine, int depth, hwloc_const_cpuset_t cpus) {
    hwloc_obj_t object = depth == HWLOC_TYPE_DEPTH_UNKNOWN
                             ? NULL
                             : hwloc_get_next_obj_covering_cpuset_by_depth(machine->topology, cpus, depth, NULL);
    return object && hwloc_bitmap_isincluded(cpus, object->cpuset) ? (int)object->logical_index : -1;
}

/* Takes `cpus`, which may be NULL. */
static Place place_of(const Machine *machine, hwloc_bitmap_t cpus) {
    Place place = {"unknown", -1, -1, -1, -1, 0};
    int last_cache = HWLOC_TYPE_DEPTH_UNKNOWN;
    if (!cpus)
        return place;
    for (int level = 0; level < 3; level++)
        if (hwloc_get_type_depth(machine->topology, HWLOC_OBJ_L1CACHE + level) >= 0)
            last_cache = hwloc_get_type_depth(machine->topology, HWLOC_OBJ_L1CACHE + level);
    hwloc_bitmap_list_snprintf(place.cpus, sizeof place.cpus, cpus);
    place.package = index_of(machine, hwloc_get_type_depth(machine->topology, HWLOC_OBJ_PACKAGE), cpus);
    place.numa_node = index_of(machine, HWLOC_TYPE_DEPTH_NUMANODE, cpus);
    place.cache = index_of(machine, last_cache, cpus);
    place.core = index_of(machine, machine_core_depth(machine), cpus);
    place.cores = machine_cores_in(machine, cpus, cpus);
    hwloc_bitmap_free(cpus);
    return place;
}

Place place_of_cpu(const Machine *machine, int cpu) {
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    if (cpus)
        hwloc_bitmap_only(cpus, cpu);
    return place_of(machine, cpus);
}

Place place_of_this_thread(const Machine *machine) {
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    if (cpus && hwloc_get_cpubind(machine->topology, cpus, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_copy(cpus, machine->allowed);
    return place_of(machine, cpus);
}

bool pin_this_thread(const Machine *machine, int cpu) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(machine->topology, cpu);
    return unit && hwloc_set_cpubind(machine->topology, unit->cpuset, HWLOC_CPUBIND_THREAD) == 0;
}
