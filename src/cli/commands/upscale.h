/* 'mrcm upscale'. */
#ifndef MRCM_CLI_UPSCALE_H
#define MRCM_CLI_UPSCALE_H

#include "cli/run.h"

extern const Command UPSCALE;

#endif
