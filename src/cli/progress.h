/* One line on a terminal that says what a long run is doing. */
#ifndef MRCM_CLI_PROGRESS_H
#define MRCM_CLI_PROGRESS_H

#include "mrcm.h"

void progress_start(mrcm_context *context);
void progress_clear(void);

#endif
