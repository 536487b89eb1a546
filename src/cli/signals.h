/* A signal that ends the program first removes its unfinished files. The library itself handles no signal. */
#ifndef MRCM_CLI_SIGNALS_H
#define MRCM_CLI_SIGNALS_H

#include "mrcm.h"

void signals_watch(mrcm_context *context);
/* Lets go of the context. If a signal had to wait for files to be renamed, the program ends by it now. */
void signals_finish(void);

#endif
