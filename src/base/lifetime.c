/* Making and destroying a context. */
#include "base/allowance.h"
#include "base/memory.h"
#include "base/timeline.h"

#include <omp.h>
#include <stdlib.h>

const char *mrcm_version(void) {
    return MRCM_VERSION;
}

static void choose_threads(Context *context) {
    context->threads_given = getenv("OMP_NUM_THREADS") != NULL;
    context->most_threads = allowance_threads(allowance_of_cgroups(""), context->node_ranks);
    context->threads =
        context->threads_given ? omp_get_max_threads() : MIN(omp_get_max_threads(), context->most_threads);
}

int mrcm_context_create(mrcm_context **context) {
    *context = calloc(1, sizeof **context);
    if (!*context)
        return MRCM_ERROR_MEMORY;
    Context *c = *context;
    c->comm = c->node = MPI_COMM_NULL;
    c->ranks = c->node_ranks = 1;
    choose_threads(c);
    c->chunk = (size_t)1 << 30;
    return MRCM_OK;
}

int mrcm_context_create_mpi(int communicator, mrcm_context **context) {
    int started = 0, rank = 0;
    *context = NULL;
    MPI_Initialized(&started);
    if (!started)
        return MRCM_ERROR_INPUT;
    MPI_Comm given = MPI_Comm_f2c(communicator);
    int status = mrcm_context_create(context);
    MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, given);
    if (status != MRCM_OK || !*context) {
        free(*context);
        *context = NULL;
        return MRCM_ERROR_MEMORY;
    }
    /* Ranks are renumbered node by node, so that a node holds neighbouring subtrees. */
    Context *c = *context;
    MPI_Comm_rank(given, &rank);
    MPI_Comm_split_type(given, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &c->node);
    MPI_Bcast(&rank, 1, MPI_INT, 0, c->node);
    MPI_Comm_split(given, 0, rank, &c->comm);
    MPI_Comm_rank(c->comm, &c->rank);
    MPI_Comm_size(c->comm, &c->ranks);
    MPI_Comm_rank(c->node, &c->node_rank);
    MPI_Comm_size(c->node, &c->node_ranks);
    choose_threads(c);
    return MRCM_OK;
}

void mrcm_context_destroy(mrcm_context *context) {
    if (!context)
        return;
    int finished = 1;
    if (context->comm != MPI_COMM_NULL)
        MPI_Finalized(&finished);
    if (!finished) {
        MPI_Comm_free(&context->comm);
        MPI_Comm_free(&context->node);
    }
    memory_stop_recycling(context);
    timeline_free(context->timeline);
    free(context);
}
