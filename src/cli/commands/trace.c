#include "cli/commands/trace.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <stdio.h>

enum { MOST_PAIRS_SHOWN = 20 };

static void print_volumes(const mrcm_report *report, const char *list, const char *verb) {
    for (int t = 0; t < mrcm_report_length(report, list) && t < MOST_PAIRS_SHOWN; t++) {
        printf("  ");
        print_plain(text_at(report, "%s[%d].name", list, t));
        printf(" %s %.6g\n", verb, number_at(report, "%s[%d].pore_volume", list, t));
    }
}

static void summarize(const mrcm_report *report) {
    const int pairs = mrcm_report_length(report, "allocation");
    summarize_model(report);
    summarize_flow(report);
    printf("swept       %.7g of a pore volume of %.7g\n", number_at(report, "swept_pore_volume"),
           number_at(report, "pore_volume"));
    print_volumes(report, "inlets", "sweeps");
    print_volumes(report, "outlets", "drains");
    if (pairs > 0)
        printf("flight      %.7g%s on average, to the outlets; Lorenz coefficient %.3f\n",
               number_at(report, "mean_time_of_flight"), unit_of(report, "time"),
               number_at(report, "lorenz_coefficient"));
    for (int p = 0; p < pairs && p < MOST_PAIRS_SHOWN; p++) {
        printf("  ");
        print_plain(text_at(report, "allocation[%d].inlet", p));
        printf(" to ");
        print_plain(text_at(report, "allocation[%d].outlet", p));
        printf(": %.6g%s, %.1f%% of the inlet\n", number_at(report, "allocation[%d].rate", p), unit_of(report, "rate"),
               100 * number_at(report, "allocation[%d].share", p));
    }
    if (pairs > MOST_PAIRS_SHOWN)
        printf("  and %d more pairs, in the report\n", pairs - MOST_PAIRS_SHOWN);
    summarize_effort(report);
}

static int trace(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    TRY(solve_model(run));
    TRY(mrcm_trace_create(run->solver, &run->trace));
    if (directory)
        TRY(mrcm_trace_write(run->trace, directory, extras_of(run)));
    return present(run, mrcm_trace_report(run->trace), summarize);
}

const Command TRACE = {"trace",
                       "time of flight and swept volumes",
                       true,
                       MODEL | FLOW | METHOD | OUT | PICTURES | PLACE | TIMELINE,
                       "  mrcm trace lognormal --grid 256x256 --porosity 0.2 --out result --png\n"
                       "  mrcm trace MODEL.DATA --wells wells.csv --out result --vtk\n",
                       trace};
