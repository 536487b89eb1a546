#include "cli/commands/solve.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <stddef.h>

static void summarize(const mrcm_report *report) {
    summarize_model(report);
    summarize_flow(report);
    summarize_effort(report);
}

static int solve(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    TRY(solve_model(run));
    if (directory)
        TRY(mrcm_solver_write(run->solver, directory, extras_of(run)));
    return present(run, mrcm_solver_report(run->solver), summarize);
}

const Command SOLVE = {"solve",
                       "pressure and fluxes",
                       true,
                       MODEL | FLOW | METHOD | OUT | PICTURES | PLACE | TIMELINE,
                       "  mrcm solve lognormal --grid 128x128x128\n"
                       "  mrcm solve kx.npy --kz kz.npy --cell 20,10,2 --out result --png\n"
                       "  mrcm solve MODEL.DATA --wells wells.csv --out result --vtk\n"
                       "  mpirun -n 4 mrcm solve 1 --grid 64x64 --point 1,1,1=1 --point 64,64,1=-1\n"
                       "  mrcm solve lognormal --mode multiscale --space constant --subdomains 4x8x1 --compare\n",
                       solve};
