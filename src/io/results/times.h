/* Lists of times, as the options give them. All calls are local. */
#ifndef MRCM_IO_RESULTS_TIMES_H
#define MRCM_IO_RESULTS_TIMES_H

#include "base/memory.h"

enum { MOST_TIMES = 1000000 };

typedef struct {
    double value;
    bool is_named; /* in the text, and not merely on the way to such a time */
} Time;

typedef struct {
    int count;
    Time *time; /* from memory_reserve */
} Times;

/* Replaces the list by that of a text such as "1,2,5" or "1:10:1.2,30:5", where END:N:GROWTH stands for N steps up to
 * END, each GROWTH times the one before. The times must rise from `start`. A refused text changes nothing. */
int times_parse(Context *context, const char *text, double start, Times *times);
/* The place of the time that is nearest to `value`. The list must not be empty. */
int times_nearest(const Times *times, double value);

#endif
