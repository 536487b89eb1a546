/* Memory that the caller will want next. A batch is in the cache for most of a pass's work on it, so the
 * kernels fetch the next one meanwhile, a few lines at each tick. */
#ifndef MRCM_KERNELS_LOOKAHEAD_H
#define MRCM_KERNELS_LOOKAHEAD_H

#include <stddef.h>

enum { MOST_RANGES = 64, CACHE_LINE = 64 };

typedef struct {
    const char *start;
    ptrdiff_t bytes;
} Range;

/* Start from zeros. */
typedef struct {
    ptrdiff_t pace, ticks; /* bytes a tick; ticks since the last start */
    int next, ranges;
    Range range[MOST_RANGES];
} Lookahead;

static inline void lookahead_clear(Lookahead *ahead) {
    ahead->next = ahead->ranges = 0;
}

/* Ranges that follow each other are joined. Those that find no room are not fetched. */
static inline void lookahead_add(Lookahead *ahead, const void *start, size_t bytes) {
    Range *last = ahead->ranges > 0 ? &ahead->range[ahead->ranges - 1] : NULL;
    const size_t gap = last ? (size_t)start - (size_t)last->start : 0;
    if (last && gap <= (size_t)last->bytes + CACHE_LINE)
        last->bytes = (ptrdiff_t)(gap + bytes) > last->bytes ? (ptrdiff_t)(gap + bytes) : last->bytes;
    else if (bytes > 0 && ahead->ranges < MOST_RANGES)
        ahead->range[ahead->ranges++] = (Range){start, (ptrdiff_t)bytes};
}

/* Spreads the ranges over as many ticks as there were last time. */
static inline void lookahead_start(Lookahead *ahead) {
    ptrdiff_t lines = 0;
    for (int r = 0; r < ahead->ranges; r++)
        lines += ahead->range[r].bytes / CACHE_LINE + 1;
    ahead->pace = ahead->ticks > 0 ? (lines / ahead->ticks + 1) * CACHE_LINE : 0;
    ahead->ticks = 0;
}

static inline __attribute__((always_inline)) void lookahead_tick(Lookahead *ahead) {
    ahead->ticks++;
    for (ptrdiff_t wanted = ahead->pace; wanted > 0 && ahead->next < ahead->ranges;) {
        Range *range = &ahead->range[ahead->next];
        const ptrdiff_t bytes = wanted < range->bytes ? wanted : range->bytes;
        for (ptrdiff_t line = 0; line < bytes; line += CACHE_LINE)
            __builtin_prefetch(range->start + line, 0, 2);
        *range = (Range){range->start + bytes, range->bytes - bytes};
        ahead->next += range->bytes == 0;
        wanted -= bytes;
    }
}

#endif
