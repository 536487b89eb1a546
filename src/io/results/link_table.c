#include "io/results/link_table.h"

#include "base/route.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST, SECOND, TRANSMISSIBILITY, RATE, COLUMNS };
typedef double Row[COLUMNS];

static int by_columns(const void *first, const void *second) {
    const double *a = first, *b = second;
    for (int column = 0; column < COLUMNS; column++)
        if (a[column] != b[column])
            return a[column] < b[column] ? -1 : 1;
    return 0;
}

/* Collective: each rank gets the rows of one range of first cells. */
static int share_rows(Arena *arena, const Model *model, const LinkFlow *flows, Row **rows, size_t *count) {
    double *transmissibility = arena_take(arena, model->links, sizeof *transmissibility);
    Row *own = arena_take(arena, model->links, sizeof *own);
    int *rank = arena_take(arena, model->links, sizeof *rank);
    const int64_t share = box_size(model->grid) / model->context->ranks + 1;
    TRY(agree_on(model->context, transmissibility && own && rank ? MRCM_OK : MRCM_ERROR_MEMORY));
    TRY(model_link_transmissibilities(model, transmissibility));
    for (int64_t l = 0; l < model->links; l++) {
        for (int end = FIRST; end <= SECOND; end++)
            own[l][end] = (double)box_index(model->grid, flows[l].cell[end]);
        own[l][TRANSMISSIBILITY] = transmissibility[l];
        own[l][RATE] = flows[l].rate;
        rank[l] = (int)((int64_t)own[l][FIRST] / share);
    }
    return comm_route(arena, own, rank, model->links, sizeof *own, rows, count);
}

/* NumPy's header for a matrix of doubles, padded with blanks. */
static void add_header(Document *document, int rows) {
    char header[128] = "\x93NUMPY\x01\x00\x76\x00";
    const int length = 10 + snprintf(header + 10, sizeof header - 10,
                                     "{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, COLUMNS);
    memset(header + length, ' ', sizeof header - length);
    header[sizeof header - 1] = '\n';
    document_add_bytes(document, header, sizeof header);
}

static int write_rows(Context *context, Row *rows, size_t count, Output *output) {
    const double total = comm_sum_one(context, (double)count);
    if (total > INT_MAX)
        return REFUSE(context, "links.npy cannot hold %.0f links: its limit is 2^31 - 1", total);
    const int first = (int)comm_sum_before(context, (int64_t)count);
    const Held held = {*rows, {{0, first, 0}, {COLUMNS, first + (int)count, 1}}};
    Document document = {.output = output};
    qsort(rows, count, sizeof *rows, by_columns);
    add_header(&document, (int)total);
    document_add_array(&document, FLOAT64, box_of((int[]){COLUMNS, (int)total, 1}), held.box, rows_of(&held));
    return document_write(&document, "links.npy");
}

int link_table_write(const Model *model, const LinkFlow *flows, Output *output) {
    Arena arena = {.context = model->context};
    Row *rows = NULL;
    size_t count = 0;
    int status = share_rows(&arena, model, flows, &rows, &count);
    if (status == MRCM_OK)
        status = write_rows(model->context, rows, count, output);
    arena_release(&arena);
    return status;
}
