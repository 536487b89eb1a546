#include "cli/commands/topology.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void print_place(const mrcm_report *report, int rank, int thread) {
    static const char *const LEVELS[] = {"package", "numa_node", "cache", "core"};
    printf("%6d%8d", rank, thread);
    for (int l = 0; l < 4; l++) {
        const double index = number_at(report, "placement[%d][%d].%s", rank, thread, LEVELS[l]);
        if (isnan(index))
            printf("%9s", "-");
        else
            printf("%9.0f", index);
    }
    printf("  %s\n", text_at(report, "placement[%d][%d].cpus", rank, thread));
}

static void summarize(const mrcm_report *report) {
    printf("machine     %s: %.0f packages, %.0f NUMA nodes, %.0f cores, %.0f hardware threads\n",
           text_at(report, "processor"), number_at(report, "packages"), number_at(report, "numa_nodes"),
           number_at(report, "cores"), number_at(report, "hardware_threads"));
    for (int c = 0; c < mrcm_report_length(report, "caches"); c++) {
        printf("L%.0f cache    %.0f of ", number_at(report, "caches[%d].level", c),
               number_at(report, "caches[%d].count", c));
        print_bytes(number_at(report, "caches[%d].bytes", c));
        printf("\n");
    }
    printf("job         %.0f ranks of %.0f threads, %s%s\n  rank  thread  package     NUMA    cache     core  cpus\n",
           number_at(report, "ranks"), number_at(report, "threads"),
           number_at(report, "pinned") != 0 ? "pinned"
           : *text_at(report, "bound_by")   ? "bound by "
                                            : "not pinned",
           text_at(report, "bound_by"));
    for (int rank = 0; rank < mrcm_report_length(report, "placement"); rank++)
        for (int thread = 0; *text_at(report, "placement[%d][%d].cpus", rank, thread); thread++)
            print_place(report, rank, thread);
}

/* With no other machine or job named, this job is pinned, and the system is asked where it is. */
static int topology(Run *run) {
    const char *machine = value_of(run, "topology", NULL), *policy = value_of(run, "pin", "cores"),
               *asked = getenv("OMP_NUM_THREADS");
    const long usual = asked ? strtol(asked, NULL, 10) : 1;
    int ranks = 0, threads = 0;
    TRY(count_of(run, "ranks", mrcm_context_ranks(run->context), &ranks));
    TRY(count_of(run, "threads", usual >= 1 && usual <= 4096 ? (int)usual : 1, &threads));
    if (machine || value_of(run, "ranks", NULL) || value_of(run, "threads", NULL))
        TRY(mrcm_context_plan_placement(run->context, machine, ranks, threads, policy, &run->report));
    else
        TRY(mrcm_context_pin(run->context, policy, &run->report));
    return present(run, run->report, summarize);
}

const Command TOPOLOGY = {
    "topology",
    "the machine, and where ranks and threads go",
    false,
    JOB | PLACE,
    "  OMP_NUM_THREADS=4 mpirun -n 2 --map-by slot:PE=4 mrcm topology\n"
    "  mrcm topology --topology \"pack:2 numa:2 core:8 pu:2\" --ranks 4 --threads 6 --pin spread\n",
    topology};
