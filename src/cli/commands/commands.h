/* Every command, in the order of the help. */
#ifndef MRCM_CLI_COMMANDS_H
#define MRCM_CLI_COMMANDS_H

#include "cli/run.h"

/* Ends with NULL. */
extern const Command *const COMMANDS[];

#endif
