#include "base/context.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

const char *mrcm_context_message(const mrcm_context *context) {
    return context->status == MRCM_INTERRUPTED ? "interrupted" : context->message;
}

int mrcm_context_rank(const mrcm_context *context) {
    return context->rank;
}

int mrcm_context_ranks(const mrcm_context *context) {
    return context->ranks;
}

int mrcm_context_set_threads(mrcm_context *context, int threads) {
    if (threads < 1 || threads > 4096)
        return REFUSE(context_enter(context), "the thread count must lie in 1 to 4096, not %d", threads);
    context->threads = threads;
    context->threads_given = true;
    return MRCM_OK;
}

int mrcm_context_set_chunk(mrcm_context *context, int bytes) {
    if (bytes < 8)
        return REFUSE(context_enter(context), "a chunk needs at least 8 bytes, not %d", bytes);
    context->chunk = (size_t)bytes / 8 * 8;
    return MRCM_OK;
}

void mrcm_context_set_progress(mrcm_context *context, mrcm_progress_function *function, void *data) {
    context->progress = function;
    context->progress_data = data;
}

/* Only atomics are touched, as a signal handler requires. */
void mrcm_context_interrupt(mrcm_context *context) {
    context->interrupted = true;
    atomic_compare_exchange_strong(&context->status, &(int){MRCM_OK}, MRCM_INTERRUPTED);
}

void context_progress(const Context *context, const char *stage, int iteration, double residual) {
    if (context->progress)
        context->progress(context->progress_data, stage, iteration, residual);
}

void context_record(Context *context, int status, const char *format, ...) {
    int none = MRCM_OK;
    if (!atomic_compare_exchange_strong(&context->status, &none, status))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context->message, sizeof context->message, format, arguments);
    va_end(arguments);
}

Context *context_enter(Context *context) {
    context->status = MRCM_OK;
    context->message[0] = '\0';
    if (context->interrupted)
        context->status = MRCM_INTERRUPTED;
    return context;
}

int context_blame(Context *context, int status, const char *prefix) {
    if (status == MRCM_OK)
        return MRCM_OK;
    char cause[MESSAGE_SIZE];
    memcpy(cause, context->message, sizeof cause);
    return FAIL(context_enter(context), status, "%s: %s", prefix, cause);
}

static int first_failure_of_ranks(Context *context) {
    const double start = wall_time();
    int status = context->status, first = status == MRCM_OK ? INT_MAX : context->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, context->comm);
    context->traffic.seconds += wall_time() - start;
    if (first == INT_MAX)
        return MRCM_OK;
    MPI_Bcast(&status, 1, MPI_INT, first, context->comm);
    MPI_Bcast(context->message, MESSAGE_SIZE, MPI_CHAR, first, context->comm);
    context->status = status;
    return status;
}

int agree(Context *context) {
    const int status = context->ranks == 1 ? context->status : first_failure_of_ranks(context);
    if (status == MRCM_INTERRUPTED)
        context->interrupted = false;
    return status;
}

double wall_time(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
