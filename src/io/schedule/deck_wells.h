/* A deck's own wells, as wells of a model. */
#ifndef MRCM_IO_SCHEDULE_DECK_WELLS_H
#define MRCM_IO_SCHEDULE_DECK_WELLS_H

#include "model/model.h"

typedef struct {
    double day;      /* of the calendar, or infinity for the deck's end */
    double drawdown; /* the injectors' pressure; the producers' is 0 */
    bool by_rate;    /* the deck's liquid rates in place of those pressures, not yet balanced */
} DeckWellOptions;

/* Collective: adds the wells that are open on that day to the model, which was read from the same deck. */
int deck_wells_add(const char *path, DeckWellOptions options, Report *notes, Model *model);

#endif
