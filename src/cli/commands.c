#include "cli/commands.h"

#include "cli/generate.h"
#include "cli/info.h"
#include "cli/plan.h"
#include "cli/solve.h"
#include "cli/topology.h"
#include "cli/trace.h"
#include "cli/upscale.h"

#include <stddef.h>

const Command *const COMMANDS[] = {&SOLVE, &UPSCALE, &TRACE, &INFO, &GENERATE, &PLAN, &TOPOLOGY, NULL};
