/* The keywords that make and change a well's connections. Each call acts on one well for one record. */
#ifndef MRCM_IO_SCHEDULE_COMPLETIONS_H
#define MRCM_IO_SCHEDULE_COMPLETIONS_H

#include "io/schedule/roster.h"

/* COMPDAT */
int completions_define(Roster *roster, const Statement *statement, DeckWell *well);
/* COMPLUMP */
int completions_lump(Roster *roster, const Statement *statement, DeckWell *well);
/* WPIMULT */
int completions_multiply(Roster *roster, const Statement *statement, DeckWell *well);
/* WELOPEN. If its record picks no connections, it is meant for the well itself, and `*picked` is false. */
int completions_open(const Statement *statement, bool open, DeckWell *well, bool *picked);
/* At the end of a report step: applies a WPIMULT for the whole well, and shuts a well whose connections all are. */
void completions_end_step(DeckWell *well);

/* Whether the replay has made it, in an active cell. */
static inline bool completion_exists(const Completion *completion) {
    return completion->source && !completion->inactive;
}

#endif
