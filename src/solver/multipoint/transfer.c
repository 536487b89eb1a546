#include "solver/multipoint/transfer.h"

typedef struct {
    const Multipoint *m;
    VectorName name;
    double scale, kept, *vector;
} Transfer;

static inline void put_leaf(const Transfer *transfer, Box cells, Precision precision, const void *part, size_t entry,
                            size_t lanes) {
    const Multipoint *m = transfer->m;
    const double scale = transfer->scale;
    FOR_ROWS (at, cells) {
        double *row = m->x + box_index(m->box, at);
        for (int i = 0; i < box_width(cells, 0); i++, entry += lanes)
            row[i] = scale * precision_get(precision, part, entry);
    }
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

static void get_batch(Visit *visit) {
    const Transfer transfer = *(const Transfer *)visit->data;
    const Multipoint *m = transfer.m;
    const size_t lanes = visit->layout->lanes;
    double sum = 0;
    for (int lane = 0; lane < visit->batch->count; lane++) {
        const Box cells = visit->batch->leaf[lane]->cells;
        double *entry = transfer.vector + visit->batch->offset + lane;
        FOR_ROWS (at, cells) {
            const double *x = m->x + box_index(m->box, at), *y = m->y + box_index(m->box, at);
            double along = 0;
            for (int i = 0; i < box_width(cells, 0); i++, entry += lanes) {
                *entry = transfer.kept * *entry + transfer.scale * y[i];
                along += x[i] * y[i];
            }
            sum += along;
        }
    }
    visit->sums->sum[0] += sum;
}

void transfer_from_multipoint(Sweeper *sweeper, const Multipoint *m, double scale, double kept, VectorSet *set,
                              double *vector) {
    sweep_all(sweeper, "from natural order", get_batch, set, &(Transfer){m, NO_HALO, scale, kept, vector});
}
