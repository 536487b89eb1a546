#include "cli/info.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <math.h>
#include <stdio.h>

static void summarize(const mrcm_report *report) {
    static const char *const PROPERTIES[] = {"kx", "ky", "kz", "porosity"};
    summarize_model(report);
    if (*text_at(report, "format"))
        printf("format      %s\n", text_at(report, "format"));
    printf("cells       %s, on average %g x %g x %g%s; %.0f active\n", text_at(report, "geometry"),
           number_at(report, "cell[0]"), number_at(report, "cell[1]"), number_at(report, "cell[2]"),
           unit_of(report, "length"), number_at(report, "active_cells"));
    for (int p = 0; p < 4; p++)
        if (isfinite(number_at(report, "%s.min", PROPERTIES[p])))
            printf("%-12s%g to %g%s, mean %g\n", PROPERTIES[p], number_at(report, "%s.min", PROPERTIES[p]),
                   number_at(report, "%s.max", PROPERTIES[p]), p < 3 ? unit_of(report, "permeability") : "",
                   number_at(report, "%s.mean", PROPERTIES[p]));
}

static int info(Run *run) {
    TRY(load_model(run));
    TRY(mrcm_model_describe(run->model, &run->report));
    return present(run, run->report, summarize);
}

const Command INFO = {"info",
                      "what was read: grid, units, ranges, active cells",
                      true,
                      MODEL | FLOW,
                      "  mrcm info MODEL.DATA\n"
                      "  mrcm info field.gslib --variable lnK --log e\n",
                      info};
