#include "base/courier.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

int courier_reserve(Courier *courier, size_t received, size_t sent) {
    TAKE(courier->arena, courier->parcel[RECEIVED], received);
    TAKE(courier->arena, courier->parcel[SENT], sent);
    courier->room[RECEIVED] = received;
    courier->room[SENT] = sent;
    return MRCM_OK;
}

void courier_add(Courier *courier, int way, Parcel parcel) {
    assert(courier->count[way] < courier->room[way]);
    if (parcel.bytes > 0)
        courier->parcel[way][courier->count[way]++] = parcel;
}

static int by_rank_and_key(const void *first, const void *second) {
    const Parcel *a = first, *b = second;
    return a->rank != b->rank ? a->rank - b->rank : (a->key > b->key) - (a->key < b->key);
}

/* The parcels from `first` on that go to or come from one rank. Returns the end of them. */
static size_t measure_run(const Courier *courier, int way, size_t first, size_t *bytes) {
    const Parcel *parcel = courier->parcel[way];
    size_t end = first;
    for (*bytes = 0; end < courier->count[way] && parcel[end].rank == parcel[first].rank; end++)
        *bytes += parcel[end].bytes;
    return end;
}

int courier_plan(Courier *courier) {
    const Context *context = courier->arena->context;
    const size_t most = MIN(courier->count[RECEIVED] + courier->count[SENT], 2 * (size_t)context->ranks);
    TAKE(courier->arena, courier->message, most);
    for (int way = RECEIVED; way <= SENT; way++) {
        qsort(courier->parcel[way], courier->count[way], sizeof(Parcel), by_rank_and_key);
        for (size_t first = 0, end = 0, bytes = 0; first < courier->count[way]; first = end) {
            char *buffer = NULL;
            end = measure_run(courier, way, first, &bytes);
            if (courier->parcel[way][first].rank == context->rank)
                continue;
            TAKE(courier->arena, buffer, bytes);
            courier->message[courier->messages++] =
                (Message){courier->parcel[way][first].rank, way == SENT, buffer, bytes};
        }
    }
    courier->requests = arena_take(courier->arena, most, sizeof(MPI_Request));
    return courier->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

/* Between the parcels and the messages' buffers, which are in the same order. */
static void copy_buffers(const Courier *courier, int way) {
    const Parcel *parcel = courier->parcel[way];
    for (const Message *message = courier->message; message < courier->message + courier->messages; message++)
        for (size_t done = 0; message->outgoing == (way == SENT) && done < message->bytes; parcel++) {
            if (parcel->rank != message->peer)
                continue;
            char *place = (char *)message->data + done;
            memcpy(way == SENT ? place : parcel->data, way == SENT ? parcel->data : place, parcel->bytes);
            done += parcel->bytes;
        }
}

static void copy_own(const Courier *courier, int rank) {
    const Parcel *from = courier->parcel[SENT];
    for (const Parcel *to = courier->parcel[RECEIVED]; to < courier->parcel[RECEIVED] + courier->count[RECEIVED];
         to++) {
        if (to->rank != rank)
            continue;
        while (from->rank != rank)
            from++;
        assert(from->key == to->key && from->bytes == to->bytes);
        memcpy(to->data, from++->data, to->bytes);
    }
}

void courier_run(const Courier *courier) {
    Context *context = courier->arena->context;
    copy_buffers(courier, SENT);
    comm_start(context, courier->messages, courier->message, courier->requests);
    copy_own(courier, context->rank);
    comm_wait(context, courier->messages, courier->requests);
    copy_buffers(courier, RECEIVED);
}
