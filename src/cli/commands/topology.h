/* 'mrcm topology'. */
#ifndef MRCM_CLI_TOPOLOGY_H
#define MRCM_CLI_TOPOLOGY_H

#include "cli/run.h"

extern const Command TOPOLOGY;

#endif
