#include "cli/help.h"

#include "cli/commands/commands.h"
#include "cli/commands/solve.h"
#include "cli/options.h"
#include "cli/summary.h"

#include <stdio.h>

static const char MODEL_HELP[] =
    "MODEL is a file (.npy, an Eclipse deck or grid, GSLIB, ParFlow, a table, a MODFLOW array, an ESRI grid, raw,\n"
    "TIFF, PNG, MetaImage or NRRD), a folder of slices, a number for a uniform permeability, or lognormal for\n"
    "the paper's field.\n";

void print_version(const mrcm_report *build) {
    static const char *const PARTS[] = {"mpi", "cholmod", "blas", "hwloc", "kernels"}, *const LISTS[] = {"with",
                                                                                                         "without"};
    printf("mrcm %s\n", mrcm_version());
    for (size_t p = 0; p < sizeof PARTS / sizeof *PARTS; p++)
        printf("%-9s%s\n", PARTS[p], mrcm_report_text(build, PARTS[p]));
    for (int l = 0; l < 2; l++)
        for (int n = 0, count = mrcm_report_length(build, LISTS[l]); n < count; n++)
            printf("%-*s%s%c", n ? 0 : 9, n ? "" : LISTS[l], text_at(build, "%s[%d]", LISTS[l], n),
                   n + 1 < count ? ' ' : '\n');
}

static void print_overview(void) {
    printf("mrcm %s: Darcy flow through rock, by the recursive Multiscale Robin Coupled Method\n\nusage: mrcm COMMAND "
           "[MODEL] [options]\n\n",
           mrcm_version());
    for (const Command *const *command = COMMANDS; *command; command++)
        printf("  %-10s%s\n", (*command)->name, (*command)->job);
    printf(
        "\n%s\nexamples:\n%s\n'mrcm COMMAND --help' lists a command's options. mrcm runs alone or under mpirun, with\n"
        "OMP_NUM_THREADS threads a rank. Exit status: 0 done, 2 wrong usage or input, 3 not converged, 1 other.\n",
        MODEL_HELP, SOLVE.examples);
}

static const char *heading_of(int group) {
    if (group & (STORING | TIMES))
        return "time";
    if (group == FLOW)
        return "flow (with none of these, the pressure is 1 on xmin and 0 on xmax)";
    return group == MODEL ? "model" : group == METHOD ? "method" : "run and output";
}

void print_help(const Command *command) {
    const char *heading = NULL;
    if (!command) {
        print_overview();
        return;
    }
    printf("usage: mrcm %s%s [options]\n\n%s\n%s", command->name, command->takes_model ? " MODEL" : "", command->job,
           command->takes_model ? MODEL_HELP : "");
    for (const Option *option = OPTIONS; option->name; option++) {
        if (!(option->group & (command->groups | ALWAYS)))
            continue;
        if (heading != heading_of(option->group))
            printf("\n%s:\n", heading = heading_of(option->group));
        const int used = printf("  --%s %s", option->name, option->argument ? option->argument : "");
        printf("%*s%s\n", 26 - used, "", option->help);
    }
    printf("\nexamples:\n%s", command->examples);
}
