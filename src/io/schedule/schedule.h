/* What a deck says about its wells up to a date, as a list of statements. */
#ifndef MRCM_IO_SCHEDULE_SCHEDULE_H
#define MRCM_IO_SCHEDULE_SCHEDULE_H

#include "io/schedule/statement.h"

typedef struct {
    const char *keyword;
    double metres;       /* in a unit of length */
    double darcy;        /* as in Units */
    double cubic_metres; /* in a unit of liquid volume */
    double days;         /* in a unit of time */
} DeckUnits;

typedef struct {
    Arena arena;
    Lexer lexer;            /* the statements' paths live in it */
    const DeckUnits *units; /* NULL if the file has none */
    Statement *first;
    double start, now; /* days of the calendar; `now` is the last report time that was taken */
    bool cut_short;    /* the deck goes on past the date */
    char skipped[512]; /* the keywords that might act on wells but were not kept, each after a blank */
} Schedule;

/* Local: keeps the records of the keywords that `wanted` knows, which returns its own copy of such a name, or NULL.
 * It stops at the first report time after the day `until`. Release the schedule even if this fails. */
int schedule_read(Context *context, const char *path, double until, const char *(*wanted)(const char *keyword),
                  Schedule *schedule);
void schedule_release(Schedule *schedule);

#endif
