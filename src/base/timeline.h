/* An optional record of this rank's tasks and messages. */
#ifndef MRCM_BASE_TIMELINE_H
#define MRCM_BASE_TIMELINE_H

#include "base/context.h"

typedef struct {
    const char *name;  /* a literal */
    double start, end; /* seconds since the recording began */
    double bytes;      /* sent, for a message */
    int thread;
} Span;

struct Timeline {
    double origin;
    size_t count;
    Span *spans;
};

/* Closes a span that began at wall time `start`, on any thread. Returns its length. */
double timeline_add(Context *context, const char *name, double start, double bytes);
void timeline_free(Timeline *timeline);

#endif
