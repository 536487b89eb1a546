#include "solver/sweep/fetch.h"

typedef struct {
    const Layout *layout;
    const Pass *pass;
    Lookahead *ahead;
    size_t part, parts; /* the sets share the fetching of what they all use */
} Fetch;

static void add_entries(const Fetch *fetch, const void *array, Precision precision, size_t first, size_t count) {
    const size_t size = precision_bytes(precision);
    lookahead_add(fetch->ahead, (const char *)array + first * size, count * size);
}

static void add_share(const Fetch *fetch, const void *start, size_t bytes) {
    const size_t first = bytes * fetch->part / fetch->parts, end = bytes * (fetch->part + 1) / fetch->parts;
    lookahead_add(fetch->ahead, (const char *)start + first, end - first);
}

/* The neighbours before along y have just been read for other batches. So have those along x, unless the grid is flat
 * and only one row of each was wanted. */
static void add_ghosts(const Fetch *fetch, const Batch *batch, const VectorSet *set) {
    const VectorName name = fetch->pass->halo;
    const Layout *layout = fetch->layout;
    for (int side = layout->flat[2] ? MRCM_XMAX : MRCM_YMAX; side < 6; side++) {
        const int faces = batch->shape->side_start[side + 1] - batch->shape->side_start[side];
        for (int m = batch->map_start[side]; m < batch->map_start[side + 1]; m++) {
            const size_t first = batch->maps[m].cells[0], last = batch->maps[m].cells[faces - 1];
            add_entries(fetch, set->vector[name], vector_precision(set, name),
                        batch->maps[m].offset + first * layout->lanes, (last - first + 1) * layout->lanes);
        }
    }
}

static void add_vectors(const Fetch *fetch, const Batch *batch, const VectorSet *set) {
    if (fetch->pass->halo != NO_HALO)
        add_ghosts(fetch, batch, set);
    for (VectorName v = SOLUTION; v < VECTORS; v++)
        if (fetch->pass->uses >> v & 1)
            add_entries(fetch, set->vector[v], vector_precision(set, v), batch->offset,
                        batch_length(fetch->layout, batch));
    for (int lane = 0; lane < batch->count && fetch->pass->uses & USES_PORTS; lane++) {
        const Condensed *leaf = &batch->leaf[lane]->condensed;
        add_entries(fetch, set->interface, FULL, leaf->up, 2 * (size_t)leaf->size);
    }
}

static void add_factor(const Fetch *fetch, const Batch *batch) {
    const PackedFactor *factor = &batch->factors.packed;
    const char *start = factor->full ? (const char *)factor->full : (const char *)factor->single;
    const size_t size = fetch->layout->lanes * precision_bytes(factor->full ? FULL : SINGLE),
                 step = (size / 2 + fetch->parts - 1) / fetch->parts, values = shape_factor_values(batch->shape);
    if (start)
        fetch->ahead->factor = (Stream){start + values * size * fetch->part / fetch->parts, (ptrdiff_t)step};
}

static void add_ports(const Fetch *fetch, const Batch *batch) {
    const size_t faces = (size_t)shape_faces(batch->shape) * fetch->layout->lanes;
    add_share(fetch, batch->factors.weight, faces * fetch->layout->modes * sizeof(double));
    add_share(fetch, batch->factors.port, faces * sizeof(uint16_t));
    for (size_t lane = fetch->part; lane < (size_t)batch->count; lane += fetch->parts)
        lookahead_add(fetch->ahead, batch->leaf[lane]->storage.data, batch->leaf[lane]->storage.bytes);
}

static void add_coefficients(const Fetch *fetch, const Batch *batch, Precision precision) {
    const Layout *layout = fetch->layout;
    const unsigned uses = fetch->pass->uses;
    const size_t size = precision_bytes(precision);
    if (uses & USES_EXACT_STENCIL || (uses & USES_STENCIL && precision == FULL))
        add_share(fetch, batch->t, batch_faces(layout, batch) * sizeof(double));
    else if (uses & USES_STENCIL)
        add_share(fetch, batch->rounded_t, batch_faces(layout, batch) * sizeof(float));
    if (uses & (USES_STENCIL | USES_EXACT_STENCIL) && batch->terms.count > 0)
        add_share(fetch, batch->terms.item, batch->terms.count * sizeof(LeafTerm));
    if (uses & (USES_STENCIL | USES_EXACT_STENCIL) && batch->link_ends.count > 0)
        add_share(fetch, batch->link_ends.item, batch->link_ends.count * sizeof(LeafTerm));
    if (uses & USES_PIVOTS)
        add_share(fetch, (char *)fetch->pass->inverse_pivots[precision] + batch->offset * size,
                  batch_length(layout, batch) * size);
    if (uses & USES_PORTS)
        add_ports(fetch, batch);
    if (uses & USES_FACTORS)
        add_factor(fetch, batch);
}

void fetch_next_visit(const Layout *layout, const Pass *pass, const VectorSets *sets, int index, int c,
                      Lookahead *ahead) {
    const Fetch fetch = {layout, pass, ahead, c, sets->count};
    const Batch *batch = &layout->batch[index];
    const int later = layout->first_batch[pass->colour + 1] - index - 1;
    lookahead_clear(ahead);
    if (c == 0 && later > 2)
        lookahead_add(ahead, batch + 3, sizeof *batch);
    for (int lane = 0; c == 0 && later > 1 && pass->uses & USES_PORTS && lane < batch[2].count; lane++)
        lookahead_add(ahead, batch[2].leaf[lane], sizeof(Leaf));
    if (pass->uses && c + 1 < sets->count)
        add_vectors(&fetch, batch, sets->set[c + 1]);
    else if (pass->uses && later > 0)
        add_vectors(&fetch, batch + 1, sets->set[0]);
    if (pass->uses && later > 0)
        add_coefficients(&fetch, batch + 1, sets->set[c]->precision);
    lookahead_start(ahead);
}
