#include "solver/multipoint/transfer.h"

typedef struct {
    const Multipoint *m;
    VectorName name;
    double scale, kept, *vector;
} Transfer;

static inline void put_leaf(const Transfer *transfer, Box cells, Precision precision, const void *part, size_t entry,
                            size_t lanes) {
    const Box box = transfer->m->box;
    const int width = box_width(cells, 0);
    const double scale = transfer->scale;
    double *restrict x = transfer->m->x;
    FOR_ROW_STARTS (first, cells, box)
        for (int i = 0; i < width; i++, entry += lanes)
            x[first + i] = scale * precision_get(precision, part, entry);
}

static void put_batch(Visit *visit) {
    const Transfer *transfer = visit->data;
    const void *part = visit->part[transfer->name];
    for (int lane = 0; lane < visit->batch->count; lane++)
        if (vector_precision(visit->set, transfer->name) == SINGLE)
            put_leaf(transfer, visit->batch->leaf[lane]->cells, SINGLE, part, lane, visit->layout->lanes);
        else
            put_leaf(transfer, visit->batch->leaf[lane]->cells, FULL, part, lane, visit->layout->lanes);
}

void transfer_to_multipoint(Sweeper *sweeper, VectorSet *set, VectorName name, double scale, const Multipoint *m) {
    sweep_all(sweeper, "to natural order", put_batch, set, &(Transfer){m, name, scale});
}

/* Returns x . y on the leaf. */
static inline double get_leaf(const Transfer *transfer, Box cells, bool keeps, double *restrict entry, size_t lanes) {
    const Box box = transfer->m->box;
    const int width = box_width(cells, 0);
    const double *x = transfer->m->x, *y = transfer->m->y, scale = transfer->scale, kept = transfer->kept;
    const int ahead = 4 * width; /* to the next lane but one */
    double sum = 0;
    FOR_ROW_STARTS (first, cells, box) {
        double along = 0;
        __builtin_prefetch(x + first + ahead);
        __builtin_prefetch(y + first + ahead);
        for (int64_t c = first; c < first + width; c++, entry += lanes) {
            *entry = keeps ? kept * *entry + scale * y[c] : scale * y[c];
            along += x[c] * y[c];
        }
        sum += along;
    }
    return sum;
}

static void get_batch(Visit *visit) {
    const Transfer *transfer = visit->data;
    const size_t lanes = visit->layout->lanes;
    double *first = transfer->vector + visit->batch->offset;
    for (int lane = 0; lane < visit->batch->count; lane++) {
        const Box cells = visit->batch->leaf[lane]->cells;
        visit->sums->sum[0] += transfer->kept == 0 ? get_leaf(transfer, cells, false, first + lane, lanes)
                                                   : get_leaf(transfer, cells, true, first + lane, lanes);
    }
}

void transfer_from_multipoint(Sweeper *sweeper, const Multipoint *m, double scale, double kept, VectorSet *set,
                              double *vector) {
    sweep_all(sweeper, "from natural order", get_batch, set, &(Transfer){m, NO_HALO, scale, kept, vector});
}
