/* Who started the program. Copies that a launcher started must become one MPI job, or each would solve the whole model
 * and write over the others. Without a launcher MPI is not started, since its helper process is slow and can fail. */
#ifndef MRCM_CLI_LAUNCHER_H
#define MRCM_CLI_LAUNCHER_H

#include "cli/run.h"

bool launcher_needs_mpi(void);
/* Refuses a job that has fewer ranks than its launcher started copies. */
int launcher_check(Run *run);

#endif
