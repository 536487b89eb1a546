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

/* A leaf solve fetches the next factor itself, without a pause: `step` bytes for each value that it uses. */
typedef struct {
    const char *at;
    ptrdiff_t step;
} Stream;

/* Start from zeros. */
typedef struct {
    ptrdiff_t pace, work; /* bytes for each unit of work; the work since the last start */
    Stream factor;
    int next, ranges;
    Range range[MOST_RANGES];
} Lookahead;

static inline void lookahead_clear(Lookahead *ahead) {
    ahead->next = ahead->ranges = 0;
    ahead->factor = (Stream){0};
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

/* Spreads the ranges over as much work as there was last time. */
static inline void lookahead_start(Lookahead *ahead) {
    ptrdiff_t bytes = 0;
    for (int r = 0; r < ahead->ranges; r++)
        bytes += ahead->range[r].bytes;
    ahead->pace = ahead->work > 0 ? bytes / ahead->work + 1 : 0;
    ahead->work = 0;
}

/* A unit of work is about one multiplication of vectors. */
static inline __attribute__((always_inline)) void lookahead_tick(Lookahead *ahead, ptrdiff_t work) {
    ahead->work += work;
    for (ptrdiff_t wanted = ahead->pace * work; wanted > 0 && ahead->next < ahead->ranges;) {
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
