#include "base/timeline.h"

#include "base/memory.h"

#include <omp.h>

int mrcm_context_start_timeline(mrcm_context *context) {
    timeline_free(context_enter(context)->timeline);
    context->timeline = memory_take(context, 1, sizeof *context->timeline);
    TRY(agree_on(context, context->timeline ? MRCM_OK : MRCM_ERROR_MEMORY));
    context->timeline->origin = wall_time();
    return MRCM_OK;
}

double timeline_add(Context *context, const char *name, double start, double bytes) {
    const double end = wall_time();
    Timeline *timeline = context->timeline;
    if (!timeline)
        return end - start;
    /* A span that finds no memory is dropped: it must not fail one rank in the middle of an exchange. */
    Context quiet = {0};
#pragma omp critical(mrcm_timeline)
    if (memory_reserve(&quiet, &timeline->spans, timeline->count + 1, sizeof(Span)) == MRCM_OK)
        timeline->spans[timeline->count++] =
            (Span){name, start - timeline->origin, end - timeline->origin, bytes, omp_get_thread_num()};
    return end - start;
}

void timeline_free(Timeline *timeline) {
    if (timeline)
        memory_release(timeline->spans);
    memory_release(timeline);
}
