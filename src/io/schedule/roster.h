/* A deck's wells as its statements leave them, in the deck's units, and the names that select them. */
#ifndef MRCM_IO_SCHEDULE_ROSTER_H
#define MRCM_IO_SCHEDULE_ROSTER_H

#include "io/schedule/statement.h"

typedef enum { OPEN, SHUT, STOPPED } Status;
/* The targets that bear on a well's liquid rate. An injector's surface rate is its LIQUID. */
typedef enum { OIL, WATER, GAS, LIQUID, RESERVOIR, TARGETS } Target;

typedef struct {
    WellConnection connection;
    const Statement *source; /* the COMPDAT that last set it; NULL if the replay has not reached one */
    int number;              /* for WELOPEN and WPIMULT */
    bool open, inactive;
} Completion;

/* All that statements change. */
typedef struct {
    int head[2], connected; /* the count of completions in active cells */
    Status status;
    bool declared, injects, injects_gas, bans_crossflow;
    double step_multiplier; /* of all its factors at the end of this report step, or NaN */
    double target[TARGETS]; /* NaN where there is none */
    Target mode;            /* that controls it, or TARGETS for any other */
} WellState;

typedef struct {
    const char *name;
    WellState state;
    Box cells; /* around its completions */
    int completions;
    Completion *completion;
} DeckWell;

typedef struct {
    const char *name;
    int count;
    int *member;
} WellList;

/* Start from {context, model}. */
typedef struct {
    Context *context;
    const Model *model;
    double default_radius;
    int wells, lists, last_found;
    int64_t completions;
    DeckWell *well;
    WellList *list;
    int selected, *selection;   /* places in `well`, from the last roster_select */
    const Statement *unmatched; /* the first whose pattern matched no well */
} Roster;

/* The well of that name, which is added if it is new. */
int roster_declare(Roster *roster, const Statement *statement, const char *name, DeckWell **well);
/* Selects the wells that an item names: one well, a pattern with '*' and '?', or a list. */
int roster_select(Roster *roster, const Statement *statement, int item);
/* Acts on a record of WLIST. */
int roster_edit_list(Roster *roster, const Statement *statement);
/* Undoes all statements, but keeps each completion's cell and its mark `inactive`. */
void roster_rewind(Roster *roster);
void roster_release(Roster *roster);

#endif
