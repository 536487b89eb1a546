#include "cli/commands/commands.h"

#include "cli/commands/generate.h"
#include "cli/commands/info.h"
#include "cli/commands/plan.h"
#include "cli/commands/solve.h"
#include "cli/commands/topology.h"
#include "cli/commands/trace.h"
#include "cli/commands/upscale.h"

#include <stddef.h>

const Command *const COMMANDS[] = {&SOLVE, &UPSCALE, &TRACE, &INFO, &GENERATE, &PLAN, &TOPOLOGY, NULL};
