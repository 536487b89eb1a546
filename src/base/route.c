#include "base/route.h"

#include "base/comm.h"

#include <string.h>

/* Counts come from ranks that are not known beforehand, so they have a tag that no other message has. */
enum { COUNT_TAG = 32000 };

typedef struct {
    size_t size;
    int64_t *to, *from; /* records, by rank */
    int *is_receiver;
    char *sorted, *received; /* both by rank */
    size_t received_count;
    Message *messages;
    MPI_Request *requests;
} Route;

static int sort_by_rank(Arena *arena, const char *records, const int *rank, size_t count, Route *route) {
    const int ranks = arena->context->ranks;
    int64_t *next = NULL;
    TAKE(arena, next, ranks);
    TAKE(arena, route->to, ranks);
    TAKE(arena, route->from, ranks);
    TAKE(arena, route->is_receiver, ranks);
    TAKE(arena, route->messages, 2 * (size_t)ranks);
    TAKE(arena, route->sorted, count * route->size);
    for (size_t r = 0; r < count; r++)
        route->to[rank[r]]++;
    for (int peer = 1; peer < ranks; peer++)
        next[peer] = next[peer - 1] + route->to[peer - 1];
    for (size_t r = 0; r < count; r++)
        memcpy(route->sorted + next[rank[r]]++ * route->size, records + r * route->size, route->size);
    route->requests = arena_take(arena, 2 * (size_t)ranks, sizeof(MPI_Request));
    return route->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

/* One reduction tells each rank how many others will write to it; those then send their counts. */
static void exchange_counts(Context *context, Route *route) {
    int senders = 0, started = 0;
    for (int peer = 0; peer < context->ranks; peer++)
        route->is_receiver[peer] = peer != context->rank && route->to[peer] > 0;
    MPI_Reduce_scatter_block(route->is_receiver, &senders, 1, MPI_INT, MPI_SUM, context->comm);
    for (int peer = 0; peer < context->ranks; peer++)
        if (route->is_receiver[peer])
            MPI_Isend(&route->to[peer], 1, MPI_INT64_T, peer, COUNT_TAG, context->comm, &route->requests[started++]);
    for (int s = 0; s < senders; s++) {
        MPI_Status status;
        int64_t count = 0;
        MPI_Recv(&count, 1, MPI_INT64_T, MPI_ANY_SOURCE, COUNT_TAG, context->comm, &status);
        route->from[status.MPI_SOURCE] = count;
    }
    comm_wait(context, started, route->requests);
    route->from[context->rank] = route->to[context->rank];
    for (int peer = 0; peer < context->ranks; peer++)
        route->received_count += route->from[peer];
}

static void exchange_records(Context *context, const Route *route) {
    char *out = route->sorted, *in = route->received;
    int count = 0;
    for (int peer = 0; peer < context->ranks; peer++) {
        const size_t bytes_out = route->to[peer] * route->size, bytes_in = route->from[peer] * route->size;
        if (peer == context->rank)
            memcpy(in, out, bytes_in);
        if (peer != context->rank && bytes_in > 0)
            route->messages[count++] = (Message){.peer = peer, .data = in, .bytes = bytes_in};
        if (peer != context->rank && bytes_out > 0)
            route->messages[count++] = (Message){.peer = peer, .outgoing = true, .data = out, .bytes = bytes_out};
        out += bytes_out;
        in += bytes_in;
    }
    comm_start(context, count, route->messages, route->requests);
    comm_wait(context, count, route->requests);
}

static int route_among_ranks(Arena *arena, Arena *scratch, const void *records, const int *rank, size_t count,
                             Route *route) {
    Context *context = arena->context;
    const int earlier = context->status;
    TRY(agree_on(context, earlier == MRCM_OK ? sort_by_rank(scratch, records, rank, count, route) : earlier));
    exchange_counts(context, route);
    route->received = arena_take(arena, route->received_count, route->size);
    TRY(agree_on(context, route->received ? MRCM_OK : MRCM_ERROR_MEMORY));
    exchange_records(context, route);
    return MRCM_OK;
}

static int route_to_self(Arena *arena, const void *records, size_t count, Route *route) {
    TRY(agree(arena->context));
    TAKE(arena, route->received, count * route->size);
    if (count > 0)
        memcpy(route->received, records, count * route->size);
    route->received_count = count;
    return MRCM_OK;
}

int comm_route(Arena *arena, const void *records, const int *rank, size_t count, size_t size, void *received_pointer,
               size_t *received_count) {
    Arena scratch = {.context = arena->context};
    Route route = {.size = size};
    const int status = arena->context->ranks == 1 ? route_to_self(arena, records, count, &route)
                                                  : route_among_ranks(arena, &scratch, records, rank, count, &route);
    arena_release(&scratch);
    memcpy(received_pointer, &route.received, sizeof route.received);
    *received_count = status == MRCM_OK ? route.received_count : 0;
    return status;
}

int boxes_find(const Box *boxes, int count, const int at[3], int guess) {
    for (int tried = 0, place = MAX(guess, 0); tried < count; tried++, place = (place + 1) % count)
        if (box_holds(boxes[place], at))
            return place;
    return -1;
}
