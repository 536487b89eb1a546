/* Reading the command line. */
#ifndef MRCM_CLI_ARGUMENTS_H
#define MRCM_CLI_ARGUMENTS_H

#include "cli/run.h"

/* Leaves run->command NULL if the arguments only ask for help or the version, which it prints. */
int parse_arguments(int count, char **arguments, Run *run);

#endif
