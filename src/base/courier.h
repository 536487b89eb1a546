/* A fixed list of parcels that go between places in memory, on this rank or to others, as often as it is run. */
#ifndef MRCM_BASE_COURIER_H
#define MRCM_BASE_COURIER_H

#include "base/comm.h"

/* A parcel that is sent matches the one that is received with the same key, from or to `rank`. */
typedef struct {
    int rank;
    int64_t key;
    void *data;
    size_t bytes;
} Parcel;

enum { RECEIVED, SENT };

/* Two ranks exchange one message each way, however many parcels they have. Start from {arena}. */
typedef struct {
    Arena *arena;
    size_t count[2], room[2];
    Parcel *parcel[2];
    int messages;
    Message *message;
    MPI_Request *requests;
} Courier;

/* Local: room for so many parcels each way. */
int courier_reserve(Courier *courier, size_t received, size_t sent);
void courier_add(Courier *courier, int way, Parcel parcel);
/* Local: plans the messages, once all parcels are added. */
int courier_plan(Courier *courier);
/* Collective among the ranks that have parcels for each other. */
void courier_run(const Courier *courier);

#endif
