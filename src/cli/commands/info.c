#include "cli/commands/info.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void summarize_wells(const mrcm_report *report) {
    for (int w = 0; w < mrcm_report_length(report, "wells"); w++) {
        const bool by_rate = strcmp(text_at(report, "wells[%d].control", w), "rate") == 0;
        printf("well        ");
        print_plain(text_at(report, "wells[%d].name", w));
        printf(": at a %s of %.9g%s", by_rate ? "rate" : "pressure", number_at(report, "wells[%d].value", w),
               unit_of(report, by_rate ? "rate" : "pressure"));
        print_connections(report, w);
    }
}

static void summarize(const mrcm_report *report) {
    static const char *const PROPERTIES[][2] = {
        {"kx", "permeability"},  {"ky", "permeability"},  {"kz", "permeability"}, {"kxy", "permeability"},
        {"kxz", "permeability"}, {"kyz", "permeability"}, {"porosity", "none"},   {"storage", "none"},
        {"initial", "pressure"}, {"fixed", "pressure"}};
    summarize_model(report);
    if (*text_at(report, "format"))
        printf("format      %s\n", text_at(report, "format"));
    for (size_t p = 0; p < sizeof PROPERTIES / sizeof *PROPERTIES; p++) {
        const char *name = PROPERTIES[p][0];
        if (isfinite(number_at(report, "%s.min", name)))
            printf("%-12s%g to %g%s, mean %g\n", name, number_at(report, "%s.min", name),
                   number_at(report, "%s.max", name), unit_of(report, PROPERTIES[p][1]),
                   number_at(report, "%s.mean", name));
    }
    summarize_wells(report);
}

static int info(Run *run) {
    TRY(load_model(run));
    TRY(mrcm_model_describe(run->model, &run->report));
    return present(run, run->report, summarize);
}

const Command INFO = {"info",
                      "what was read: grid, units, ranges, active cells",
                      true,
                      MODEL | FLOW | STORING,
                      "  mrcm info MODEL.DATA\n"
                      "  mrcm info field.gslib --variable lnK --log e\n",
                      info};
