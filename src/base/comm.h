/* Communication. Without MPI, or on one rank, the collectives do nothing. Main thread only. */
#ifndef MRCM_BASE_COMM_H
#define MRCM_BASE_COMM_H

#include "base/memory.h"

void comm_sum(Context *context, double *values, int count);
void comm_max(Context *context, double *values, int count);
double comm_sum_one(Context *context, double value);
double comm_max_one(Context *context, double value);
/* The sum of `value` over the lower ranks. */
int64_t comm_sum_before(Context *context, int64_t value);
/* Copies rank `root`'s bytes to all. */
void comm_broadcast(Context *context, int root, void *data, size_t bytes);
/* Collective: `*all`, from the arena, gets every rank's `count` entries in rank order. Returns any
 * failure that was recorded before the call. */
int comm_gather(Arena *arena, const void *mine, size_t count, size_t size, void *all, size_t *total);

typedef struct {
    int peer;
    bool outgoing;
    void *data;
    size_t bytes;
} Message;

/* A committed type of so many bytes, which the caller frees. */
MPI_Datatype comm_bytes_type(size_t bytes, size_t chunk);
/* Starts messages of any size. Those between two ranks match in order. `requests` holds `count`. */
void comm_start(Context *context, int count, const Message *messages, MPI_Request *requests);
void comm_wait(Context *context, int count, MPI_Request *requests);
void comm_send(Context *context, int peer, const void *data, size_t bytes);
void comm_receive(Context *context, int peer, void *data, size_t bytes);

/* Collective: fills `to`, an array over `to_box`, from all ranks' arrays `from`. Each of those lies
 * over `from_box` and supplies its part `owned`. Returns any failure recorded before the call. */
int comm_move(Context *context, const double *from, Box from_box, Box owned, double *to, Box to_box);

#endif
