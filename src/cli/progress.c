#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double QUIET_SECONDS = 0.5, LOG_SECONDS = 30;
static const char TIME_STEP[] = "time step";

static struct {
    double start, last;
    bool shown;
    char time_step[96]; /* the stage that the others belong to, in a series */
} line;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool is_time_step(const char *stage) {
    return strncmp(stage, TIME_STEP, strlen(TIME_STEP)) == 0;
}

/* A stage is always named, since it may be long; iterations and the stages of a time step only once the run has proved
 * to be. */
static void show(void *data, const char *stage, int iteration, double residual) {
    const double time = now();
    (void)data;
    if (is_time_step(stage)) {
        snprintf(line.time_step, sizeof line.time_step, "%s: ", stage);
        return;
    }
    if (strcmp(stage, "writing") == 0)
        *line.time_step = '\0';
    if ((iteration > 0 || *line.time_step) && (time - line.start < QUIET_SECONDS || time - line.last < 0.1))
        return;
    fprintf(stderr, "\r\033[K%.1f s: %s%s", time - line.start, line.time_step, stage);
    if (iteration > 0)
        fprintf(stderr, ", step %d, residual %.1e", iteration, residual);
    line.last = time;
    line.shown = true;
}

/* A job's log gets a line now and then, and only from a series. */
static void log_time_step(void *data, const char *stage, int iteration, double residual) {
    (void)data, (void)iteration, (void)residual;
    if (!is_time_step(stage) || now() - line.last < LOG_SECONDS)
        return;
    line.last = now();
    fprintf(stderr, "%.0f s: %s\n", line.last - line.start, stage);
}

void progress_start(mrcm_context *context) {
    line.start = line.last = now();
    mrcm_context_set_progress(context, isatty(STDERR_FILENO) ? show : log_time_step, NULL);
}

void progress_clear(void) {
    if (line.shown)
        fputs("\r\033[K", stderr);
    line.shown = false;
}
