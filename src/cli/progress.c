#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const double QUIET_SECONDS = 0.5;

static struct {
    double start, last;
    bool shown;
} line;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* A stage is always named, since it may be long; iterations only once the run has proved to be. */
static void show(void *data, const char *stage, int iteration, double residual) {
    const double time = now();
    (void)data;
    if (iteration > 0 && (time - line.start < QUIET_SECONDS || time - line.last < 0.1))
        return;
    fprintf(stderr, "\r\033[K%.1f s: %s", time - line.start, stage);
    if (iteration > 0)
        fprintf(stderr, ", step %d, residual %.1e", iteration, residual);
    line.last = time;
    line.shown = true;
}

void progress_start(mrcm_context *context) {
    line.start = now();
    if (isatty(STDERR_FILENO))
        mrcm_context_set_progress(context, show, NULL);
}

void progress_clear(void) {
    if (line.shown)
        fputs("\r\033[K", stderr);
    line.shown = false;
}
