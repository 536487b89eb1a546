#include "base/comm.h"

#include "base/timeline.h"

#include <limits.h>
#include <string.h>

static void reduce(Context *context, double *values, int count, MPI_Op operation) {
    if (context->ranks == 1 || count == 0)
        return;
    const double start = wall_time();
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, context->comm);
    context->traffic.seconds += timeline_add(context, "reduce", start, 8.0 * count);
}

void comm_sum(Context *context, double *values, int count) {
    reduce(context, values, count, MPI_SUM);
}

void comm_max(Context *context, double *values, int count) {
    reduce(context, values, count, MPI_MAX);
}

double comm_sum_one(Context *context, double value) {
    comm_sum(context, &value, 1);
    return value;
}

double comm_max_one(Context *context, double value) {
    comm_max(context, &value, 1);
    return value;
}

int64_t comm_sum_before(Context *context, int64_t value) {
    int64_t through = value;
    if (context->ranks > 1)
        MPI_Scan(&value, &through, 1, MPI_INT64_T, MPI_SUM, context->comm);
    return through - value;
}

void comm_broadcast(Context *context, int root, void *data, size_t bytes) {
    for (size_t done = 0; done < bytes && context->ranks > 1; done += context->chunk)
        MPI_Bcast((char *)data + done, (int)MIN(context->chunk, bytes - done), MPI_BYTE, root, context->comm);
}

int comm_gather(Arena *arena, const void *mine, size_t count, size_t size, void *all, size_t *total) {
    Context *context = arena->context;
    const int ranks = context->ranks, bytes = (int)MIN(count * size, INT_MAX);
    int *sizes = arena_take(arena, 2 * (size_t)ranks, sizeof *sizes);
    TRY(agree_on(context, sizes ? MRCM_OK : MRCM_ERROR_MEMORY));
    sizes[0] = bytes;
    if (ranks > 1)
        MPI_Allgather(&bytes, 1, MPI_INT, sizes, 1, MPI_INT, context->comm);
    size_t sum = 0;
    for (int rank = 0; rank < ranks; sum += sizes[rank++])
        sizes[ranks + rank] = (int)sum;
    if (sum >= INT_MAX)
        return FAIL(context, MRCM_ERROR_MEMORY, "a list that every rank needs has grown past 2 GiB");
    void *gathered = arena_take(arena, sum, 1);
    TRY(agree_on(context, gathered ? MRCM_OK : MRCM_ERROR_MEMORY));
    if (ranks > 1)
        MPI_Allgatherv(mine, bytes, MPI_BYTE, gathered, sizes, sizes + ranks, MPI_BYTE, context->comm);
    else if (bytes > 0)
        memcpy(gathered, mine, bytes);
    memcpy(all, &gathered, sizeof gathered);
    if (total)
        *total = sum / size;
    return MRCM_OK;
}

/* MPI counts are ints, so a long run is whole chunks and a remainder. */
MPI_Datatype comm_bytes_type(size_t bytes, size_t chunk) {
    MPI_Datatype parts[2] = {MPI_DATATYPE_NULL, MPI_BYTE}, whole = MPI_DATATYPE_NULL;
    const int counts[2] = {(int)(bytes / chunk), (int)(bytes % chunk)};
    const MPI_Aint offsets[2] = {0, (MPI_Aint)(bytes - bytes % chunk)};
    MPI_Type_contiguous((int)MIN(bytes, chunk), MPI_BYTE, &parts[0]);
    MPI_Type_commit(&parts[0]);
    if (bytes <= chunk)
        return parts[0];
    MPI_Type_create_struct(2, counts, offsets, parts, &whole);
    MPI_Type_commit(&whole);
    MPI_Type_free(&parts[0]);
    return whole;
}

void comm_start(Context *context, int count, const Message *messages, MPI_Request *requests) {
    if (count == 0)
        return;
    const double start = wall_time(), sent_before = context->traffic.bytes;
    for (int m = 0; m < count; m++) {
        const Message *message = &messages[m];
        const bool chunked = message->bytes > context->chunk;
        MPI_Datatype type = chunked ? comm_bytes_type(message->bytes, context->chunk) : MPI_BYTE;
        const int items = chunked ? 1 : (int)message->bytes;
        if (message->outgoing) {
            MPI_Isend(message->data, items, type, message->peer, 0, context->comm, &requests[m]);
            context->traffic.messages++;
            context->traffic.bytes += (double)message->bytes;
        } else
            MPI_Irecv(message->data, items, type, message->peer, 0, context->comm, &requests[m]);
        if (chunked)
            MPI_Type_free(&type);
    }
    context->traffic.seconds += timeline_add(context, "post messages", start, context->traffic.bytes - sent_before);
}

void comm_wait(Context *context, int count, MPI_Request *requests) {
    if (count == 0)
        return;
    const double start = wall_time();
    MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
    context->traffic.seconds += timeline_add(context, "wait for messages", start, 0);
}

static void transfer(Context *context, Message message) {
    MPI_Request request = MPI_REQUEST_NULL;
    comm_start(context, 1, &message, &request);
    comm_wait(context, 1, &request);
}

void comm_send(Context *context, int peer, const void *data, size_t bytes) {
    transfer(context, (Message){peer, true, (void *)data, bytes});
}

void comm_receive(Context *context, int peer, void *data, size_t bytes) {
    transfer(context, (Message){peer, false, data, bytes});
}

typedef struct {
    Box owned, wanted;
} Holding;

typedef struct {
    int count;
    Message *messages;
    MPI_Request *requests;
    Box *regions;
} Move;

static int plan_move(Arena *arena, const Holding *holdings, Move *move) {
    const Context *context = arena->context;
    const Holding *mine = &holdings[context->rank];
    TAKE(arena, move->messages, 2 * (size_t)context->ranks);
    TAKE(arena, move->regions, 2 * (size_t)context->ranks);
    move->requests = arena_take(arena, 2 * (size_t)context->ranks, sizeof(MPI_Request));
    for (int peer = 0; peer < context->ranks; peer++)
        for (int outgoing = 0; outgoing < 2 && peer != context->rank; outgoing++) {
            const Box region =
                outgoing ? box_meet(mine->owned, holdings[peer].wanted) : box_meet(holdings[peer].owned, mine->wanted);
            if (box_is_empty(region))
                continue;
            double *buffer = NULL;
            TAKE(arena, buffer, box_size(region));
            move->regions[move->count] = region;
            move->messages[move->count++] = (Message){peer, outgoing, buffer, box_size(region) * sizeof *buffer};
        }
    return move->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

static int run_move(Arena *arena, const double *from, Box from_box, Box owned, double *to, Box to_box) {
    Context *context = arena->context;
    Holding mine = {owned, to_box}, *holdings = NULL;
    Move move = {0};
    TRY(comm_gather(arena, &mine, 1, sizeof mine, &holdings, NULL));
    TRY(agree_on(context, plan_move(arena, holdings, &move)));
    for (int m = 0; m < move.count; m++)
        if (move.messages[m].outgoing)
            box_copy(move.regions[m], sizeof *from, from, from_box, move.messages[m].data, move.regions[m]);
    comm_start(context, move.count, move.messages, move.requests);
    if (from != to)
        box_copy(box_meet(owned, to_box), sizeof *from, from, from_box, to, to_box);
    comm_wait(context, move.count, move.requests);
    for (int m = 0; m < move.count; m++)
        if (!move.messages[m].outgoing)
            box_copy(move.regions[m], sizeof *to, move.messages[m].data, move.regions[m], to, to_box);
    return MRCM_OK;
}

int comm_move(Context *context, const double *from, Box from_box, Box owned, double *to, Box to_box) {
    Arena arena = {.context = context};
    const int status = run_move(&arena, from, from_box, owned, to, to_box);
    arena_release(&arena);
    return status;
}
