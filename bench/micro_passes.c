/* The kernels of an iteration, over a model too large for the cache, for each instruction set. Bytes
 * are those that must cross the bus: a vector that is written is read first, and written back. */
#include "bench/micro.h"
#include "solver/leaf.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Hierarchy *hierarchy;
    double *in, *out;
} Vectors;

static Ghosts no_ghosts(const Layout *layout) {
    return (Ghosts){{layout->zeros, layout->zeros, layout->zeros, layout->zeros, layout->zeros, layout->zeros}, 0};
}

static void solve_all(void *data) {
    const Vectors *vectors = data;
    const Layout *layout = &vectors->hierarchy->layout;
    for (const Batch *batch = layout->batch, *end = batch + layout_batch_count(layout); batch < end; batch++) {
        const Batch *next = batch + 1 < end ? batch + 1 : batch;
        const Lookahead ahead = {
            &next->factors.packed,
            3,
            {vectors->in + next->offset, vectors->out + next->offset, next->factors.packed.inverse_pivot}};
        double *x =
            memcpy(vectors->out + batch->offset, vectors->in + batch->offset, batch_length(layout, batch) * sizeof *x);
        layout->kernels->leaf_solve(&batch->shape->pattern, &batch->factors.packed, &ahead, x);
    }
}

static void multiply_all(void *data) {
    const Vectors *vectors = data;
    const Layout *layout = &vectors->hierarchy->layout;
    const Ghosts ghosts = no_ghosts(layout);
    for (const Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++)
        layout->kernels->product(&batch->stencil, &ghosts, vectors->in + batch->offset, vectors->out + batch->offset);
}

static void smooth_all(void *data) {
    const Vectors *vectors = data;
    const Layout *layout = &vectors->hierarchy->layout;
    for (const Batch *batch = layout->batch; batch < layout->batch + layout_batch_count(layout); batch++) {
        const double *pivots = vectors->hierarchy->inverse_pivots + batch->offset;
        layout->kernels->forward(&batch->stencil, pivots, vectors->in + batch->offset, vectors->out + batch->offset);
        layout->kernels->backward(&batch->stencil, pivots, vectors->out + batch->offset, vectors->out + batch->offset);
    }
}

/* The checks look at the first leaf, whose entries start each vector. */
static double solve_error(Vectors *vectors) {
    Hierarchy *hierarchy = vectors->hierarchy;
    const Batch *batch = hierarchy->layout.batch;
    solve_all(vectors);
    suite_assemble(hierarchy, batch->leaf[0]);
    return leaf_error(batch->shape, hierarchy->workspace->factorizer.matrix, vectors->out, vectors->in,
                      hierarchy->layout.lanes, hierarchy->workspace->ports.diagonal);
}

static double product_error(Vectors *vectors) {
    const Layout *layout = &vectors->hierarchy->layout;
    const Shape *shape = layout->batch->shape;
    Workspace *work = vectors->hierarchy->workspace;
    double *diagonal = memset(work->ports.diagonal, 0, shape->cells * sizeof *diagonal);
    multiply_all(vectors);
    for (int f = 0; f < shape_faces(shape); f++)
        diagonal[shape->side_cell[f]] += layout->batch->t[(size_t)shape->side_t[f] * layout->lanes];
    leaf_assemble(layout, layout->batch->leaf[0], false, 0, diagonal, work->factorizer.matrix);
    return leaf_error(shape, work->factorizer.matrix, vectors->in, vectors->out, layout->lanes, diagonal);
}

/* (D + L) D^-1 (D + L') out must give `in` back. */
static double smoother_error(Vectors *vectors) {
    const Layout *layout = &vectors->hierarchy->layout;
    const Shape *shape = layout->batch->shape;
    const InnerFace *const end = shape->inner + shape->inner_faces;
    const double *inverse = vectors->hierarchy->inverse_pivots, *t = layout->batch->t;
    const size_t lanes = layout->lanes;
    double *y = vectors->hierarchy->workspace->ports.diagonal, *back = y + shape->cells, worst = 0;
    smooth_all(vectors);
    for (int c = 0; c < shape->cells; c++)
        y[c] = vectors->out[c * lanes];
    for (const InnerFace *face = shape->inner; face < end; face++)
        y[face->cell[0]] -= inverse[face->cell[0] * lanes] * t[face->t * lanes] * vectors->out[face->cell[1] * lanes];
    for (int c = 0; c < shape->cells; c++)
        back[c] = y[c] / inverse[c * lanes];
    for (const InnerFace *face = shape->inner; face < end; face++)
        back[face->cell[1]] -= t[face->t * lanes] * y[face->cell[0]];
    for (int c = 0; c < shape->cells; c++)
        worst = fmax(worst, fabs(back[c] - vectors->in[c * lanes]));
    return worst;
}

static int measure_set(Suite *suite, Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    const Shape *shape = layout->shape;
    const double cells = (double)layout->length, stencil = 8.0 * shape->t_start[3] / shape->cells;
    Column column;
    TRY(column_create(&hierarchy->arena, hierarchy, X, (double *[VECTORS]){NULL}, &column));
    Vectors vectors = {hierarchy, column.vector[X], column.vector[T]};
    for (int64_t i = 0; i < layout->length; i++)
        vectors.in[i] = sin((double)i);
    const struct {
        const char *name;
        double bytes, error, tolerance;
        Trial *trial;
    } kinds[] = {
        {"batched leaf solve", 4 * shape->entries / shape->cells + 8 + 24, solve_error(&vectors), 1e-4, solve_all},
        {"stencil", stencil + 24, product_error(&vectors), 1e-12, multiply_all},
        {"smoother", stencil + 8 + 24, smoother_error(&vectors), 1e-12, smooth_all}};
    for (int k = 0; k < LENGTH(kinds); k++) {
        Entry entry = {"", MEMORY_BOUND, kinds[k].bytes * cells, cells, "cell", kinds[k].error, kinds[k].tolerance};
        snprintf(entry.name, sizeof entry.name, "%s 6^3, %s", kinds[k].name, layout->kernels->name);
        suite_measure(suite, &entry, kinds[k].trial, &vectors);
    }
    return MRCM_OK;
}

int measure_passes(Suite *suite) {
    static const char *const SETS[] = {"plain", "avx2", "avx512"};
    for (int s = 0; s < LENGTH(SETS) && kernels_find(SETS[s]); s++) {
        Model *model = NULL;
        Solver *solver = NULL;
        TRY(suite_set_up(suite, suite->edge / 6 * 6, 6, SETS[s], &model, &solver));
        TRY(measure_set(suite, &solver->hierarchy));
        mrcm_solver_destroy(solver);
        mrcm_model_destroy(model);
    }
    return MRCM_OK;
}
