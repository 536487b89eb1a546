#include "cli/commands/plan.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <stdio.h>

static void summarize(const mrcm_report *report) {
    summarize_model(report);
    printf("job         %.0f ranks of %.0f threads; all that follows is a model's prediction\n",
           number_at(report, "ranks"), number_at(report, "threads"));
    printf("method      %.0f leaves of up to %.0fx%.0fx%.0f, %.0f interface unknowns, %.0f iterations\n",
           number_at(report, "leaves"), number_at(report, "leaf[0]"), number_at(report, "leaf[1]"),
           number_at(report, "leaf[2]"), number_at(report, "interface_unknowns"), number_at(report, "iterations"));
    printf("memory      ");
    print_bytes(number_at(report, "peak_memory_bytes"));
    printf(" on the largest rank%s\nmessages    %.0f, of ",
           number_at(report, "factors_kept") != 0 ? "" : ", with the leaf factors made again",
           number_at(report, "messages"));
    print_bytes(number_at(report, "message_bytes"));
    printf(" in all\ntime        %.3g s: set-up %.3g, solve %.3g\n", number_at(report, "seconds.total"),
           number_at(report, "seconds.setup"), number_at(report, "seconds.solve"));
    printf("  of which  leaves %.3g, merges %.3g (%.3g above the ranks), messages %.3g\n",
           number_at(report, "seconds.mmbf"), number_at(report, "seconds.interface"), number_at(report, "seconds.top"),
           number_at(report, "seconds.mpi"));
}

static int plan(Run *run) {
    TRY(open_planner(run));
    TRY(mrcm_planner_run(run->planner, run->source, &run->report));
    return present(run, run->report, summarize);
}

const Command PLAN = {"plan",
                      "predicted memory, messages and time, without solving",
                      true,
                      MODEL | FLOW | STORING | METHOD | JOB | NETWORK,
                      "  mrcm plan lognormal --grid 2048x2048x512 --ranks 1024 --threads 1\n"
                      "  mrcm plan kx.npy --ranks 8 --threads 16 --latency 1e-6 --bandwidth 12e9\n",
                      plan};
