/* 'mrcm trace'. */
#ifndef MRCM_CLI_TRACE_H
#define MRCM_CLI_TRACE_H

#include "cli/run.h"

extern const Command TRACE;

#endif
