/* The text of --help. */
#ifndef MRCM_CLI_HELP_H
#define MRCM_CLI_HELP_H

#include "cli/run.h"

/* The overview, if `command` is NULL. */
void print_help(const Command *command);

#endif
