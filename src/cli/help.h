/* The text of --help. */
#ifndef MRCM_CLI_HELP_H
#define MRCM_CLI_HELP_H

#include "cli/run.h"

/* The overview, if `command` is NULL. */
/* `build` is from mrcm_context_describe_build. */
void print_version(const mrcm_report *build);
void print_help(const Command *command);

#endif
