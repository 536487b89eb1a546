#include "cli/cli.h"

#include <stddef.h>

static void summarize(const mrcm_report *report) {
    summarize_model(report);
    summarize_flow(report);
    summarize_effort(report);
}

/* A result that has not converged is still written and shown, marked as such. */
static int solve(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    const int outcome = solve_model(run);
    if (outcome != MRCM_OK && outcome != MRCM_NOT_CONVERGED)
        return outcome;
    int status = directory ? mrcm_solver_write(run->solver, directory, extras_of(run)) : MRCM_OK;
    if (status == MRCM_OK)
        status = present(run, mrcm_solver_report(run->solver), summarize);
    if (status != MRCM_OK)
        run->error[0] = '\0';
    return status == MRCM_OK ? outcome : status;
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
