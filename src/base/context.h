/* What every object of one job shares: the ranks, the threads, the first failure and the clocks.
 *
 * A function is either local, and may fail alone, or collective, and returns one status on all ranks.
 * A collective function runs its local steps, then calls `agree` before it communicates.
 * An interruption may set `status` at any moment, so only what `agree` returns is the same on all ranks. */
#ifndef MRCM_BASE_CONTEXT_H
#define MRCM_BASE_CONTEXT_H

#include "base/box.h"
#include "mrcm.h"

#include <mpi.h>
#include <stdatomic.h>

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const int status_ = (call);                                                                                    \
        if (status_ != MRCM_OK)                                                                                        \
            return status_;                                                                                            \
    } while (0)

/* Records the first failure of a call, from any thread, and evaluates to `status`. */
#define FAIL(context, status, ...) (context_record(context, status, __VA_ARGS__), (status))
#define REFUSE(context, ...) FAIL(context, MRCM_ERROR_INPUT, __VA_ARGS__)

/* Cells are counted from 1 in messages. */
#define CELL_FORMAT "%d,%d,%d"
#define CELL_ARGUMENTS(at) (at)[0] + 1, (at)[1] + 1, (at)[2] + 1

enum { MESSAGE_SIZE = 2048 };

typedef struct Timeline Timeline;

typedef struct {
    double seconds, messages, bytes;
} Traffic;

struct mrcm_context {
    MPI_Comm comm, node; /* MPI_COMM_NULL without MPI; `node` holds the ranks that share memory */
    int rank, ranks, node_rank, node_ranks, threads;
    bool threads_given; /* by the user, and not by OpenMP's default */
    int most_threads;   /* that a quota on processor time lets a rank keep busy */
    size_t chunk;       /* the most bytes that one MPI count or one write may cover */
    atomic_int status;
    atomic_bool interrupted; /* and `agree` has not yet told all ranks */
    char message[MESSAGE_SIZE];
    bool recycles; /* memory; see memory_recycle */
    void *spares;
    Traffic traffic;
    Timeline *timeline;
    struct Output *outputs; /* that are open, for a signal handler to abandon */
    atomic_int output_state;
    mrcm_progress_function *progress;
    void *progress_data;
};
typedef struct mrcm_context Context;

__attribute__((format(printf, 3, 4))) void context_record(Context *context, int status, const char *format, ...);
/* Forgets the last call's failure. Every public function starts with it, also when another one
 * calls it, so it keeps an interruption that has not yet been reported. */
Context *context_enter(Context *context);
/* Long local loops leave early on it. The next `agree` then fails, so what they left undone is never used. */
static inline bool context_is_interrupted(const Context *context) {
    return context->status == MRCM_INTERRUPTED;
}
/* Puts "prefix: " before the recorded message, and returns `status`. */
int context_blame(Context *context, int status, const char *prefix);
/* Collective: the failure of the lowest rank that has one, with its message, or MRCM_OK. */
int agree(Context *context);
/* The same, for the status of a local step that has just run. */
static inline int agree_on(Context *context, int local_status) {
    const int shared = agree(context);
    return shared != MRCM_OK ? shared : local_status;
}
void context_progress(const Context *context, const char *stage, int iteration, double residual);

double wall_time(void);

#endif
