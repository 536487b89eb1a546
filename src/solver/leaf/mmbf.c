#include "solver/leaf/mmbf.h"

#include "base/tuning.h"

#include <math.h>
#include <string.h>

void dgesv_(const int *n, const int *columns, double *a, const int *a_lead, int *pivots, double *b, const int *b_lead,
            int *info);

typedef struct {
    const Layout *layout;
    const Shape *shape;
    const Ports *ports;
    const double *weight; /* this leaf's lane */
    const uint16_t *port;
    size_t half; /* the row length of G, and half that of the system */
    double *gram, *system, *scale;
} Response;

/* The columns first .. first + lanes - 1 of W, one in each lane of x. */
static void load_columns(const Response *response, int first, double *x) {
    const Shape *shape = response->shape;
    const PortAlgebra *algebra = &response->ports->algebra;
    const size_t lanes = response->layout->lanes, faces = shape_faces(shape);
    memset(x, 0, shape->cells * lanes * sizeof *x);
    for (size_t mode = 0; mode < (size_t)response->ports->modes; mode++)
        for (size_t f = 0; f < faces; f++) {
            const size_t lane = response->port[f * lanes] + mode - first;
            if (lane < lanes)
                x[shape->side_cell[f] * lanes + lane] += response->weight[(mode * faces + f) * lanes];
        }
    for (const InnerWeight *w = algebra->inner_weight; w < algebra->inner_weight + algebra->inner_weights; w++)
        if ((size_t)(w->port - first) < lanes)
            x[w->cell * lanes + w->port - first] += w->weight;
}

static void add_to_gram(const Response *response, int first, const double *x) {
    const Shape *shape = response->shape;
    const PortAlgebra *algebra = &response->ports->algebra;
    const size_t lanes = response->layout->lanes, faces = shape_faces(shape);
    for (size_t mode = 0; mode < (size_t)response->ports->modes; mode++)
        response->layout->kernels->gram((int)faces, shape->side_cell, response->weight + mode * faces * lanes,
                                        response->port, x, response->gram + mode * response->half + first,
                                        response->half);
    for (const InnerWeight *w = algebra->inner_weight; w < algebra->inner_weight + algebra->inner_weights; w++)
        for (size_t lane = 0; lane < lanes; lane++)
            response->gram[w->port * response->half + first + lane] += w->weight * x[w->cell * lanes + lane];
}

/* Row i holds row i of J G + Z and then of I - D G, both scaled so that the first has a unit diagonal
 * and the ports' very different sizes do not mislead the pivoting. */
static void form_rows(const Response *response) {
    const Ports *ports = response->ports;
    const size_t n = ports->count, modes = ports->modes, half = response->half;
    for (size_t i = 0; i < n; i++) {
        double *left = response->system + 2 * half * i, *right = left + half;
        const size_t block = ports->algebra.block[i];
        right[i] = 1;
        for (size_t m = 0; m < modes && block + m < n; m++) {
            const double gain = ports->algebra.gain[i * modes + m], conductance = ports->conductance[i * modes + m];
            const double *g = response->gram + (block + m) * half;
            left[block + m] += ports->resistance[i * modes + m];
#pragma omp simd
            for (size_t j = 0; j < half; j++) {
                left[j] += gain * g[j];
                right[j] -= conductance * g[j];
            }
        }
        response->scale[i] = 1 / sqrt(fabs(left[i]));
    }
    for (size_t i = 0; i < n; i++) {
        double *left = response->system + 2 * half * i, *right = left + half;
        const double *scale = response->scale, own = scale[i];
#pragma omp simd
        for (size_t j = 0; j < half; j++) {
            left[j] *= own * scale[j];
            right[j] *= scale[j] / own;
        }
    }
}

static void transpose(size_t n, size_t lead, double *a) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const double kept = a[i * lead + j];
            a[i * lead + j] = a[j * lead + i];
            a[j * lead + i] = kept;
        }
}

/* S F = X is F' S = X'. LAPACK reads our rows as columns, and so sees that already. */
static bool solve_rows(const Kernels *kernels, const Response *response) {
    const int n = response->ports->count, lead = 2 * (int)response->half;
    int info = 0;
    if (n >= MANY_PORTS) {
        dgesv_(&n, &n, response->system, &lead, (int *)response->gram, response->system + response->half, &lead, &info);
        return info == 0;
    }
    transpose(n, lead, response->system);
    transpose(n, lead, response->system + response->half);
    return kernels->gauss(n, (int)response->half, response->system);
}

static void read_response(const Response *response, double *s) {
    const size_t n = response->ports->count, lead = 2 * response->half;
    const double *x = response->system + response->half;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++)
            s[i * n + j] = s[j * n + i] =
                (x[i * lead + j] + x[j * lead + i]) / 2 * response->scale[i] * response->scale[j];
        s[i * n + i] += response->ports->penalty[i];
    }
}

static void *append(char **cursor, const void *data, size_t bytes) {
    void *start = *cursor;
    if (bytes > 0)
        memcpy(start, data, bytes);
    *cursor += bytes;
    return start;
}

static int store_algebra(Arena *arena, const Ports *ports, Leaf *leaf) {
    const PortAlgebra *algebra = &ports->algebra;
    const size_t n = ports->count, matrix = n * ports->modes * sizeof(double), groups = ports->groups * sizeof(Group),
                 weights = algebra->inner_weights * sizeof(InnerWeight), wells = algebra->wells * sizeof(WellPort);
    double *s = reusable_fit(arena, &leaf->storage,
                             n * n * sizeof(double) + 2 * matrix + weights + groups + wells + n * sizeof(int));
    if (!s)
        return MRCM_ERROR_MEMORY;
    char *cursor = (char *)(s + n * n);
    leaf->algebra = *algebra;
    leaf->algebra.direct = append(&cursor, algebra->direct, matrix);
    leaf->algebra.gain = append(&cursor, algebra->gain, matrix);
    leaf->algebra.inner_weight = append(&cursor, algebra->inner_weight, weights);
    leaf->condensed = (Condensed){.groups = ports->groups, .size = ports->count, .group = (Group *)cursor, .schur = s};
    for (int g = 0; g < ports->groups; g++)
        append(&cursor, &ports->group[g].group, sizeof(Group));
    leaf->algebra.well = append(&cursor, algebra->well, wells);
    leaf->algebra.block = append(&cursor, algebra->block, n * sizeof(int));
    return MRCM_OK;
}

int leaf_condense(Arena *arena, const Layout *layout, const Kernels *kernels, const Ports *ports,
                  const Factors *factors, const double *values, Workspace *work, Leaf *leaf) {
    const size_t n = ports->count, half = (n + MAX_LANES - 1) / MAX_LANES * MAX_LANES, gram = (n + ports->modes) * half,
                 total = gram + (2 * n + 1) * half;
    TRY(store_algebra(arena, ports, leaf));
    RESERVE(arena->context, work->dense, total);
    memset(work->dense, 0, total * sizeof(double));
    const Response response = {layout,
                               layout->batch[leaf->batch].shape,
                               ports,
                               factors->weight + leaf->lane,
                               factors->port + leaf->lane,
                               half,
                               work->dense,
                               work->dense + gram,
                               work->dense + total - half};
    for (int first = 0; first < ports->count; first += layout->lanes) {
        load_columns(&response, first, work->cells);                        /* W */
        workspace_solve(layout, response.shape, values, work, work->cells); /* A^-1 W */
        add_to_gram(&response, first, work->cells);                         /* G = W' A^-1 W */
    }
    form_rows(&response);
    if (!solve_rows(kernels, &response))
        return leaf_breakdown(arena->context, leaf->cells.lo);
    read_response(&response, leaf->condensed.schur);
    return MRCM_OK;
}
