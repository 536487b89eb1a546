#include "io/file/view.h"

#include <string.h>

/* A rank on its own keeps its buffer in the cache. */
enum { SHARED_ROUND = 16 << 20, OWN_ROUND = 1 << 19 };

static Runs join_adjacent(Runs runs) {
    for (int level = 0; level < 2 && (runs.count[0] == 1 || runs.stride[0] == runs.length); level++)
        runs = (Runs){runs.offset, runs.length * runs.count[0], {runs.count[1], 1}, {runs.stride[1], 0}};
    return runs;
}

static int set_view(File *file, int64_t offset, MPI_Datatype type) {
    return file_mpi_status(file, MPI_File_set_view(file->shared, offset, MPI_BYTE, type, "native", MPI_INFO_NULL));
}

/* A rank with nothing to move still takes part, through a view of one byte. */
static int show_runs(const View *view) {
    const Runs runs = view->total > 0 ? view->runs : (Runs){0, 1, {1, 1}, {1, 1}};
    MPI_Datatype type = comm_bytes_type(runs.length, 1 << 30);
    for (int level = 0; level < 2 && runs.count[level] > 1; level++) {
        MPI_Datatype inner = type;
        MPI_Type_create_hvector(runs.count[level], 1, runs.stride[level], inner, &type);
        MPI_Type_commit(&type);
        MPI_Type_free(&inner);
    }
    const int status = set_view(view->file, runs.offset, type);
    MPI_Type_free(&type);
    return status;
}

static int join_ranks(View *view) {
    TRY(file_agree(view->file));
    const int64_t rounds = (view->total + view->round - 1) / view->round;
    view->rounds = (int64_t)comm_max_one(view->file->context, (double)rounds);
    show_runs(view);
    return file_agree(view->file);
}

int view_open(File *file, Runs runs, bool alone, View *view) {
    Context *context = file->context;
    const bool together = !alone && context->ranks > 1;
    *view = (View){file, join_adjacent(runs), together, runs.length * runs.count[0] * runs.count[1],
                   .round = MIN((int64_t)context->chunk, together ? SHARED_ROUND : OWN_ROUND)};
    if (view->total > 0)
        file_check_length(file, runs.offset + (runs.count[0] - 1) * runs.stride[0] +
                                    (runs.count[1] - 1) * runs.stride[1] + runs.length);
    view->buffer = memory_take(context, MIN(view->round + MOST_BYTES_AT_ONCE, view->total), 1);
    const int status = together ? join_ranks(view) : context->status;
    if (status != MRCM_OK)
        memory_release(view->buffer);
    return status;
}

static void move_alone(const View *view, char *data, int64_t bytes) {
    const Runs *runs = &view->runs;
    for (int64_t done = 0, count = 0; done < bytes && view->file->context->status == MRCM_OK; done += count) {
        const int64_t run = (view->moved + done) / runs->length, within = (view->moved + done) % runs->length;
        const int64_t offset =
            runs->offset + run % runs->count[0] * runs->stride[0] + run / runs->count[0] * runs->stride[1] + within;
        count = MIN(bytes - done, runs->length - within);
        if (view->file->writing)
            file_write(view->file, offset, data + done, count);
        else
            file_read(view->file, offset, data + done, count);
    }
}

static void move_together(const View *view, char *data, int bytes) {
    const File *file = view->file;
    MPI_Status status;
    int done = bytes;
    const int code = file->writing ? MPI_File_write_all(file->shared, data, bytes, MPI_BYTE, &status)
                                   : MPI_File_read_all(file->shared, data, bytes, MPI_BYTE, &status);
    if (file_mpi_status(file, code) == MRCM_OK && bytes > 0)
        MPI_Get_count(&status, MPI_BYTE, &done);
    if (done != bytes)
        context_record(file->context, MRCM_ERROR, "%s: only %d of %d bytes could be %s", file->name, done, bytes,
                       file->writing ? "written: is the disk full?" : "read");
}

static void move_round(View *view, int64_t first, int64_t bytes) {
    if (view->together)
        move_together(view, view->buffer + first, (int)bytes);
    else
        move_alone(view, view->buffer + first, bytes);
    view->moved += bytes;
    view->rounds--;
}

static void shift_to_front(View *view) {
    if (view->used > 0)
        memmove(view->buffer, view->buffer + view->used, view->held - view->used);
    view->held -= view->used;
    view->used = 0;
}

static void write_full_rounds(View *view) {
    for (; view->held - view->used >= view->round; view->used += view->round)
        move_round(view, view->used, view->round);
    shift_to_front(view);
}

static void read_until(View *view, int64_t bytes) {
    shift_to_front(view);
    for (int64_t count = 0; view->held < bytes; view->held += count)
        move_round(view, view->held, count = MIN(view->round, view->total - view->moved));
}

char *view_next(View *view, int64_t bytes) {
    if (view->file->writing) {
        write_full_rounds(view);
        return view->buffer + (view->held += bytes) - bytes;
    }
    if (view->held - view->used < bytes)
        read_until(view, bytes);
    return view->buffer + (view->used += bytes) - bytes;
}

int view_close(View *view) {
    if (view->file->writing)
        write_full_rounds(view);
    if (view->file->writing && view->held > 0)
        move_round(view, 0, view->held);
    while (view->together && view->rounds > 0)
        move_round(view, 0, 0);
    if (view->together)
        set_view(view->file, 0, MPI_BYTE);
    memory_release(view->buffer);
    return view->file->context->status;
}
