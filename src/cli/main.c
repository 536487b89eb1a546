#include "cli/arguments.h"
#include "cli/launcher.h"
#include "cli/progress.h"
#include "cli/signals.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* On two ranks Open MPI would break a collective access up into rows again, unless the user has chosen otherwise. */
static void start_mpi(void) {
    int provided = 0;
    setenv("OMPI_MCA_fcoll", "^individual", 0);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
}

static int run_command(int count, char **arguments, Run *run) {
    signals_watch(run->context);
    int status = parse_arguments(count, arguments, run);
    if (status == MRCM_OK && run->command)
        status = launcher_check(run);
    if (status == MRCM_OK && run->command)
        status = run->command->run(run);
    progress_clear();
    signals_finish();
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == MRCM_OK) {
        refuse(run, "cannot write to standard output");
        status = MRCM_ERROR;
    }
    if (status == MRCM_OK && *run->shortfall) {
        refuse(run, "%s", run->shortfall);
        status = MRCM_NOT_CONVERGED;
    }
    if (status != MRCM_OK && speaks(run))
        fprintf(stderr, "mrcm: %s\n", *run->error ? run->error : mrcm_context_message(run->context));
    return status;
}

static void release(Run *run) {
    mrcm_report_destroy(run->report);
    mrcm_report_destroy(run->placement);
    mrcm_planner_destroy(run->planner);
    mrcm_upscaler_destroy(run->upscaler);
    mrcm_trace_destroy(run->trace);
    mrcm_solver_destroy(run->solver);
    mrcm_model_destroy(run->model);
    mrcm_reader_destroy(run->reader);
    mrcm_context_destroy(run->context);
    free(run->setting);
}

int main(int count, char **arguments) {
    const bool parallel = launcher_needs_mpi();
    Run run = {.setting = calloc(count, sizeof *run.setting)};
    if (parallel)
        start_mpi();
    int status = !run.setting ? MRCM_ERROR_MEMORY
                 : parallel   ? mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), &run.context)
                              : mrcm_context_create(&run.context);
    if (status == MRCM_OK)
        status = run_command(count, arguments, &run);
    else
        fputs("mrcm: out of memory\n", stderr);
    if (parallel && !run.setting)
        MPI_Abort(MPI_COMM_WORLD, MRCM_ERROR);
    release(&run);
    if (parallel)
        MPI_Finalize();
    return status > MRCM_NOT_CONVERGED ? MRCM_ERROR : status;
}
