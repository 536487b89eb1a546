/* Acts on a schedule's statements in order, as a simulator would if no limit ever shut a well. */
#ifndef MRCM_IO_SCHEDULE_REPLAY_H
#define MRCM_IO_SCHEDULE_REPLAY_H

#include "io/schedule/roster.h"

/* The keyword's name, in memory that lasts, if a replay acts on it; or NULL. */
const char *replay_keyword(const char *name);
/* Local. */
int replay(const Statement *first, Roster *roster);

#endif
