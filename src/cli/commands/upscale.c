#include "cli/commands/upscale.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <math.h>
#include <stdio.h>

static void print_triple(const mrcm_report *report, const char *label, const char *key, const char *unit) {
    if (mrcm_report_length(report, key) == 3)
        printf("%-12s%-15.9g %-15.9g %.9g%s\n", label, number_at(report, "%s[0]", key), number_at(report, "%s[1]", key),
               number_at(report, "%s[2]", key), unit);
}

static void summarize(const mrcm_report *report) {
    summarize_model(report);
    printf("            x               y               z\n");
    print_triple(report, "effective k", "effective_permeability", unit_of(report, "permeability"));
    print_triple(report, "tensor", "permeability_tensor[0]", unit_of(report, "permeability"));
    print_triple(report, "", "permeability_tensor[1]", "");
    print_triple(report, "", "permeability_tensor[2]", "");
    for (int p = 0; p < mrcm_report_length(report, "principal_values"); p++)
        printf("%-12s%.9g%s along (%.4f, %.4f, %.4f)\n", p ? "" : "principal",
               number_at(report, "principal_values[%d]", p), unit_of(report, "permeability"),
               number_at(report, "principal_axes[%d][0]", p), number_at(report, "principal_axes[%d][1]", p),
               number_at(report, "principal_axes[%d][2]", p));
    print_triple(report, "formation F", "formation_factor", "");
    print_triple(report, "tortuosity", "tortuosity", "");
    print_triple(report, "coarse grid", "coarse_grid", "");
    if (!isnan(number_at(report, "porosity")))
        printf("porosity    %.6g\n", number_at(report, "porosity"));
    printf("iterations  %.0f in all, to a residual of %.1e\n", number_at(report, "iterations"),
           number_at(report, "relative_residual"));
    summarize_effort(report);
}

static int upscale(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    if (value_of(run, "coarse", NULL) && !directory)
        return refuse(run, "--coarse needs --out DIR, for the coarse model");
    TRY(prepare_job(run));
    TRY(load_model(run));
    TRY(mrcm_upscaler_create(run->model, &run->upscaler));
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        if (setting->option->group & (METHOD | UPSCALING))
            TRY(mrcm_upscaler_set(run->upscaler, setting->option->name, setting->value));
    TRY(go_on(run, mrcm_upscaler_run(run->upscaler)));
    if (directory)
        TRY(mrcm_upscaler_write(run->upscaler, directory));
    return present(run, mrcm_upscaler_report(run->upscaler), summarize);
}

const Command UPSCALE = {
    "upscale",
    "effective permeability, or a coarse model",
    true,
    MODEL | METHOD | UPSCALING | OUT | PLACE | TIMELINE,
    "  mrcm upscale model.grdecl --tensor\n"
    "  mrcm upscale scan.raw --grid 128x128x128 --map 0=1,255=0\n"
    "  mrcm upscale kx.npy --kz kz.npy --cell 20,10,2 --porosity 0.2 --coarse 6x22x17 --out coarse\n",
    upscale};
