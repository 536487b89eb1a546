/* 'mrcm info'. */
#ifndef MRCM_CLI_INFO_H
#define MRCM_CLI_INFO_H

#include "cli/run.h"

extern const Command INFO;

#endif
