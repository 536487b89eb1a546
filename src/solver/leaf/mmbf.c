#include "solver/leaf/mmbf.h"

#include "solver/leaf/response.h"

#include <string.h>

/* One leaf's W, and its G as it is summed. */
typedef struct {
    const Layout *layout;
    const Shape *shape;
    const Ports *ports;
    const double *weight; /* this leaf's lane */
    const uint16_t *port;
    Gram gram;
} Basis;

/* The columns first .. first + lanes - 1 of W, one in each lane of x. */
static void load_columns(const Basis *basis, int first, double *x) {
    const Shape *shape = basis->shape;
    const PortAlgebra *algebra = &basis->ports->algebra;
    const size_t lanes = basis->layout->lanes, faces = shape_faces(shape);
    memset(x, 0, shape->cells * lanes * sizeof *x);
    for (size_t mode = 0; mode < (size_t)basis->ports->modes; mode++)
        for (size_t f = 0; f < faces; f++) {
            const size_t lane = basis->port[f * lanes] + mode - first;
            if (lane < lanes)
                x[shape->side_cell[f] * lanes + lane] += basis->weight[(mode * faces + f) * lanes];
        }
    for (const InnerWeight *w = algebra->inner_weight; w < algebra->inner_weight + algebra->inner_weights; w++)
        if ((size_t)(w->port - first) < lanes)
            x[w->cell * lanes + w->port - first] += w->weight;
}

static void add_to_gram(const Basis *basis, int first, const double *x) {
    const Shape *shape = basis->shape;
    const PortAlgebra *algebra = &basis->ports->algebra;
    const size_t lanes = basis->layout->lanes, faces = shape_faces(shape);
    for (size_t mode = 0; mode < (size_t)basis->ports->modes; mode++)
        basis->layout->kernels->gram((int)faces, shape->side_cell, basis->weight + mode * faces * lanes, basis->port, x,
                                     basis->gram.values + mode * basis->gram.lead + first, basis->gram.lead);
    for (const InnerWeight *w = algebra->inner_weight; w < algebra->inner_weight + algebra->inner_weights; w++)
        for (size_t lane = 0; lane < lanes; lane++)
            basis->gram.values[w->port * basis->gram.lead + first + lane] += w->weight * x[w->cell * lanes + lane];
}

static void *append(char **cursor, const void *data, size_t bytes) {
    void *start = *cursor;
    if (bytes > 0)
        memcpy(start, data, bytes);
    *cursor += bytes;
    return start;
}

static int store_algebra(const Condenser *condenser, const Ports *ports, const double *s, Leaf *leaf) {
    const PortAlgebra *algebra = &ports->algebra;
    const size_t n = ports->count, matrix = n * ports->modes * sizeof(double), groups = ports->groups * sizeof(Group),
                 weights = algebra->inner_weights * sizeof(InnerWeight), wells = algebra->wells * sizeof(WellPort),
                 response = response_bytes(ports->count, condenser->precision);
    char *cursor = reusable_fit(condenser->arena, &leaf->storage,
                                response + 2 * matrix + weights + groups + wells + n * sizeof(int));
    if (!cursor)
        return MRCM_ERROR_MEMORY;
    const Symmetric packed = response_store(ports->count, condenser->precision, s, cursor);
    cursor += response;
    leaf->algebra = *algebra;
    leaf->algebra.direct = append(&cursor, algebra->direct, matrix);
    leaf->algebra.gain = append(&cursor, algebra->gain, matrix);
    leaf->algebra.inner_weight = append(&cursor, algebra->inner_weight, weights);
    leaf->condensed =
        (Condensed){.groups = ports->groups, .size = ports->count, .group = (Group *)cursor, .packed = packed};
    for (int g = 0; g < ports->groups; g++)
        append(&cursor, &ports->group[g].group, sizeof(Group));
    leaf->algebra.well = append(&cursor, algebra->well, wells);
    leaf->algebra.block = append(&cursor, algebra->block, n * sizeof(int));
    return MRCM_OK;
}

int leaf_condense(const Condenser *condenser, const Ports *ports, const Factors *factors, const double *values,
                  Workspace *work, Leaf *leaf) {
    Context *context = condenser->arena->context;
    const Layout *layout = condenser->layout;
    const size_t n = ports->count, lead = (n + MAX_LANES - 1) / MAX_LANES * MAX_LANES,
                 entries = (in_quads(ports->count) + ports->modes) * lead;
    RESERVE(context, work->dense, entries + response_scratch(n));
    const Gram gram = {memset(work->dense, 0, entries * sizeof(double)), lead};
    const Basis basis = {
        layout, layout->batch[leaf->batch].shape, ports, factors->weight + leaf->lane, factors->port + leaf->lane,
        gram};
    double *s = work->dense + entries;
    for (int first = 0; first < ports->count; first += layout->lanes) {
        load_columns(&basis, first, work->cells);                        /* W */
        workspace_solve(layout, basis.shape, values, work, work->cells); /* A^-1 W */
        add_to_gram(&basis, first, work->cells);                         /* G = W' A^-1 W */
    }
    if (!(condenser->adaptive ? response_adaptive(condenser->kernels, ports, gram, s)
                              : response_polynomial(ports, gram, s)))
        return leaf_breakdown(context, leaf->cells.lo);
    return store_algebra(condenser, ports, s, leaf);
}
