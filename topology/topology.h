/* hwloc: discover a machine, plan where threads go, and pin them. No MPI, and nothing from src/. */
#ifndef MRCM_TOPOLOGY_H
#define MRCM_TOPOLOGY_H

#include <hwloc.h>
#include <stdbool.h>
#include <stdint.h>

/* `allowed` holds the hardware threads that plans may use. */
typedef struct {
    hwloc_topology_t topology;
    hwloc_bitmap_t allowed;
} Machine;

/* This machine, allowed as far as the process's binding and cpuset go, or a synthetic one such as
 * "pack:2 numa:2 core:8 pu:2". Close it even if this fails. */
bool machine_open(const char *synthetic, Machine *machine);
void machine_close(Machine *machine);

typedef struct {
    int packages, numa_nodes, cores, hardware_threads, allowed_cores;
    int caches[3]; /* data caches of levels 1 to 3 */
    uint64_t cache_bytes[3];
    const char *processor; /* owned by the machine; may be NULL */
} Inventory;

Inventory machine_inventory(const Machine *machine);
/* hwloc's depth of the cores, or of the hardware threads where it knows no cores. */
int machine_core_depth(const Machine *machine);
/* The cores that reach into both sets. */
int machine_cores_in(const Machine *machine, hwloc_const_cpuset_t within, hwloc_const_cpuset_t allowed);
/* Equal for equal `allowed` sets. */
uint64_t machine_binding_key(const Machine *machine);
/* Narrows `allowed` to the smallest domain around the running thread that has `cores` cores. */
void machine_stay_near(Machine *machine, int cores);

typedef enum { COMPACT, SPREAD } Policy;

/* Fills cpu[rank * threads + thread] with the system's numbers of hardware threads. A rank stays
 * within one cache or NUMA domain if all ranks can. Compact fills one domain after another; spread
 * deals the ranks out evenly. Cores are shared only when there are too few. */
void placement_plan(const Machine *machine, int ranks, int threads, Policy policy, int *cpu);

/* Where a thread may run. An index is -1 if the thread spans several, or the machine has none. */
typedef struct {
    char cpus[64];
    int package, numa_node, cache, core; /* `cache` is of the last level */
    int cores;
} Place;

Place place_of_cpu(const Machine *machine, int cpu);
Place place_of_this_thread(const Machine *machine);
bool pin_this_thread(const Machine *machine, int cpu);

#endif
