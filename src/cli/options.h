/* Every option, once. Those of the model and the method go to the library under the same names. */
#ifndef MRCM_CLI_OPTIONS_H
#define MRCM_CLI_OPTIONS_H

#include "cli/run.h"

/* Ends with an option that has no name. */
extern const Option OPTIONS[];

#endif
