/* The keywords that open and shut a well and set its targets. Each call acts on one well for one record. */
#ifndef MRCM_IO_SCHEDULE_CONTROLS_H
#define MRCM_IO_SCHEDULE_CONTROLS_H

#include "io/schedule/roster.h"

/* WELOPEN */
int controls_open(Roster *roster, const Statement *statement, DeckWell *well);
/* WCONPROD and WCONHIST */
int controls_produce(Roster *roster, const Statement *statement, DeckWell *well);
/* WCONINJE and WCONINJH */
int controls_inject(Roster *roster, const Statement *statement, DeckWell *well);
/* WELTARG, WELCNTL and WTMULT */
int controls_retarget(Roster *roster, const Statement *statement, DeckWell *well);

/* The liquid rate that the well's targets ask for, without a sign; NaN if they do not say. */
double controls_liquid_rate(const WellState *state);

#endif
