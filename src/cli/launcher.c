#include "cli/launcher.h"

#include <stdlib.h>
#include <string.h>

/* What a launcher leaves in each copy's environment. Some give only the count on the copy's own node. */
typedef struct {
    const char *name, *rank, *count;
    bool only_for_mpi; /* the others also start plain programs, and batch scripts */
} Launcher;

/* One launcher may run inside another's job, so those come first that can be the inner one. */
static const Launcher LAUNCHERS[] = {
    {"Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", true},
    {"MVAPICH's launcher", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", true},
    {"a PMI launcher", "PMI_RANK", "PMI_SIZE", true},
    {"Hydra", "PMI_ID", "MPI_LOCALNRANKS", true},
    {"PALS", "PALS_RANKID", "PALS_LOCAL_SIZE", true},
    {"aprun", "ALPS_APP_PE", NULL, true},
    {"Flux", "FLUX_TASK_RANK", "FLUX_JOB_SIZE", false},
    {"srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", false},
    {"a PMIx launcher", "PMIX_RANK", NULL, true},
};
enum { KNOWN = sizeof LAUNCHERS / sizeof *LAUNCHERS };

static long number_in(const char *variable) {
    const char *text = variable ? getenv(variable) : NULL;
    return text ? strtol(text, NULL, 10) : 0;
}

static bool is_present(const Launcher *launcher) {
    return getenv(launcher->rank) || (launcher->count && getenv(launcher->count));
}

/* At least this many copies were started. */
static long copies_of(const Launcher *launcher) {
    const long count = number_in(launcher->count), rank = number_in(launcher->rank);
    return count > rank ? count : rank + 1;
}

/* A batch script looks like a launch of one copy, which says nothing of a launcher that comes later in the list. */
static const Launcher *innermost(void) {
    const char *wish = getenv("MRCM_MPI");
    for (int l = 0; l < KNOWN && !(wish && strcmp(wish, "no") == 0); l++)
        if (is_present(&LAUNCHERS[l]) && (LAUNCHERS[l].only_for_mpi || copies_of(&LAUNCHERS[l]) > 1))
            return &LAUNCHERS[l];
    return NULL;
}

bool launcher_needs_mpi(void) {
    const char *wish = getenv("MRCM_MPI");
    if (wish && (strcmp(wish, "yes") == 0 || strcmp(wish, "no") == 0))
        return *wish == 'y';
    return innermost() || getenv("PMI_PORT");
}

int launcher_check(Run *run) {
    const Launcher *launcher = innermost();
    const char *wish = getenv("MRCM_MPI");
    const int ranks = mrcm_context_ranks(run->context);
    if (wish && *wish && strcmp(wish, "yes") != 0 && strcmp(wish, "no") != 0)
        return refuse(run, "MRCM_MPI must be yes or no, not '%s'", wish);
    if (!launcher || copies_of(launcher) <= ranks)
        return MRCM_OK;
    return refuse(run,
                  "%s started %ld copies or more, but MPI joined only %d, so they would write over each other. Use %s"
                  "the mpirun of the MPI that 'mrcm --version' names. If each copy has its own job, set MRCM_MPI=no",
                  launcher->name, copies_of(launcher), ranks,
                  getenv("SLURM_PROCID") ? "srun --mpi=pmix or --mpi=pmi2, as 'srun --mpi=list' offers, or " : "");
}
