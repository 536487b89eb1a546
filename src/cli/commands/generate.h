/* 'mrcm generate'. */
#ifndef MRCM_CLI_GENERATE_H
#define MRCM_CLI_GENERATE_H

#include "cli/run.h"

extern const Command GENERATE;

#endif
