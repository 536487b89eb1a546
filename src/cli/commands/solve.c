#include "cli/commands/solve.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <stddef.h>

static void summarize(const mrcm_report *report) {
    summarize_model(report);
    summarize_flow(report);
    summarize_effort(report);
}

static int solve_steady(Run *run, const char *directory) {
    TRY(solve_model(run));
    return directory ? mrcm_solver_write(run->solver, directory, extras_of(run)) : MRCM_OK;
}

static int run_series(Run *run, mrcm_series *series, const char *directory) {
    if (!value_of(run, "storage", NULL) || !value_of(run, "initial", NULL) || !value_of(run, "times", NULL))
        return refuse(run, "flow in time needs all of --storage, --initial and --times");
    if (value_of(run, "write-times", NULL) && !directory)
        return refuse(run, "--write-times needs --out DIR");
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        if (setting->option->group & TIMES)
            TRY(mrcm_series_set(series, setting->option->name, setting->value));
    TRY(open_solver(run));
    if (directory)
        TRY(mrcm_series_open(series, directory, extras_of(run)));
    TRY(go_on(run, mrcm_series_run(series, run->solver)));
    return mrcm_series_finish(series, run->solver);
}

/* Its unfinished files must go while signals are still watched. */
static int solve_in_time(Run *run, const char *directory) {
    mrcm_series *series = NULL;
    TRY(mrcm_series_create(run->context, &series));
    const int status = run_series(run, series, directory);
    mrcm_series_destroy(series);
    return status;
}

static int solve(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    bool in_time = false;
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        in_time |= (setting->option->group & (STORING | TIMES)) != 0;
    TRY(in_time ? solve_in_time(run, directory) : solve_steady(run, directory));
    return present(run, mrcm_solver_report(run->solver), summarize);
}

const Command SOLVE = {
    "solve",
    "pressure and fluxes",
    true,
    MODEL | FLOW | STORING | TIMES | METHOD | OUT | PICTURES | PLACE | TIMELINE,
    "  mrcm solve lognormal --grid 128x128x128\n"
    "  mrcm solve kx.npy --kz kz.npy --cell 20,10,2 --out result --png\n"
    "  mrcm solve MODEL.DATA --wells wells.csv --out result --vtk\n"
    "  mrcm solve k.npy --fixed heads.npy --leaks river.csv --storage 1e-4 --initial 10 --times 30:20:1.2\n"
    "  mpirun -n 4 mrcm solve 1 --grid 64x64 --point 1,1,1=1 --point 64,64,1=-1\n"
    "  mrcm solve lognormal --mode multiscale --space constant --subdomains 4x8x1 --compare\n",
    solve};
