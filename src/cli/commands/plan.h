/* 'mrcm plan'. */
#ifndef MRCM_CLI_PLAN_H
#define MRCM_CLI_PLAN_H

#include "cli/run.h"

extern const Command PLAN;

#endif
