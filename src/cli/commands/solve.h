/* 'mrcm solve'. */
#ifndef MRCM_CLI_SOLVE_H
#define MRCM_CLI_SOLVE_H

#include "cli/run.h"

extern const Command SOLVE;

#endif
