#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static const int ENDINGS[] = {SIGTERM, SIGINT, SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2, 0};

static mrcm_context *_Atomic watched;
static atomic_int waiting;

static void end_by(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

/* A launcher's SIGKILL can follow within a second, so this does not wait for the work to notice. */
static void on_signal(int number) {
    mrcm_context *context = watched;
    waiting = number;
    if (!context || mrcm_context_abandon_output(context))
        end_by(number);
    else
        mrcm_context_interrupt(context);
}

/* A signal that was ignored, as under nohup, stays so. */
void signals_watch(mrcm_context *context) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, before;
    sigfillset(&action.sa_mask);
    watched = context;
    for (const int *number = ENDINGS; *number; number++)
        if (sigaction(*number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(*number, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a file-size limit then fails the write, like a full disk */
}

void signals_finish(void) {
    watched = NULL;
    if (waiting)
        end_by(waiting);
}
