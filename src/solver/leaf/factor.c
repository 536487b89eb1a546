#include "solver/leaf/factor.h"

#include <math.h>
#include <string.h>

int cholmod_outcome(Context *context, const cholmod_common *common) {
    if (common->status >= CHOLMOD_OK)
        return MRCM_OK;
    if (common->status == CHOLMOD_OUT_OF_MEMORY)
        return FAIL(context, MRCM_ERROR_MEMORY, "out of memory: rank %d could not factor a leaf", context->rank);
    if (common->status == CHOLMOD_TOO_LARGE)
        return REFUSE(context, "a leaf's factor would have over 2^31 entries: choose smaller leaves");
    return FAIL(context, MRCM_ERROR, "CHOLMOD failed with status %d", common->status);
}

int factorizer_create(Arena *arena, int cells, Factorizer *factorizer) {
    *factorizer = (Factorizer){.context = arena->context};
    cholmod_start(&factorizer->common);
    factorizer->common.print = 0;
    factorizer->common.grow2 = 0; /* no slack between columns */
    TAKE(arena, factorizer->matrix, 4 * (size_t)cells);
    TAKE(arena, factorizer->previous, 4 * (size_t)cells);
    TAKE(arena, factorizer->permuted, cells);
    return MRCM_OK;
}

void factorizer_release(Factorizer *factorizer) {
    if (!factorizer->context)
        return;
    for (int s = 0; s < SHAPES; s++)
        cholmod_free_factor(&factorizer->factor[s], &factorizer->common);
    cholmod_free_dense(&factorizer->solution, &factorizer->common);
    cholmod_free_dense(&factorizer->work[0], &factorizer->common);
    cholmod_free_dense(&factorizer->work[1], &factorizer->common);
    cholmod_finish(&factorizer->common);
    factorizer->context = NULL;
}

static int factor_matrix(Factorizer *factorizer, const Shape *shape) {
    cholmod_factor **factor = &factorizer->factor[shape->index];
    cholmod_sparse matrix = shape->matrix;
    matrix.x = factorizer->matrix;
    matrix.xtype = CHOLMOD_REAL;
    factorizer->matrix = factorizer->previous;
    factorizer->previous = matrix.x;
    factorizer->previous_shape = NULL;
    if (!*factor)
        *factor = cholmod_copy_factor(shape->analysis, &factorizer->common);
    if (*factor)
        cholmod_factorize(&matrix, *factor, &factorizer->common);
    TRY(cholmod_outcome(factorizer->context, &factorizer->common));
    factorizer->previous_shape = shape;
    return MRCM_OK;
}

/* Simplicial LDL' accepts negative pivots, so they are looked at here. */
static double weakest_pivot(const Factorizer *factorizer, const Shape *shape) {
    const cholmod_factor *factor = factorizer->factor[shape->index];
    const int *column_end = (const int *)shape->matrix.p + 1;
    double weakest = factor->minor < factor->n ? 0 : 1;
    for (int j = 0; j < shape->cells && !shape->supernodal; j++) {
        const double ratio = ((const double *)factor->x)[shape->pivot[j]] / factorizer->previous[column_end[j] - 1];
        weakest = MIN(weakest, ratio > 0 ? ratio : 0);
    }
    return weakest;
}

int leaf_breakdown(Context *context, const int corner[3]) {
    return FAIL(context, MRCM_ERROR,
                "the leaf at cell " CELL_FORMAT " is singular to round-off: its contrast is too high",
                CELL_ARGUMENTS(corner));
}

int factorizer_run(Factorizer *factorizer, const Shape *shape, const int corner[3], double *weakest) {
    if (factorizer->previous_shape != shape ||
        memcmp(factorizer->matrix, factorizer->previous, shape->matrix.nzmax * sizeof(double)) != 0)
        TRY(factor_matrix(factorizer, shape));
    *weakest = weakest_pivot(factorizer, shape);
    if (*weakest > 0)
        return MRCM_OK;
    factorizer->previous_shape = NULL;
    cholmod_free_factor(&factorizer->factor[shape->index], &factorizer->common);
    return leaf_breakdown(factorizer->context, corner);
}

void factorizer_export(const Factorizer *factorizer, const Shape *shape, double *values) {
    memcpy(values, factorizer->factor[shape->index]->x, shape_factor_values(shape) * sizeof *values);
    for (int j = 0; j < shape->cells; j++)
        values[shape->pivot[j]] = 1 / values[shape->pivot[j]];
}

cholmod_factor *factorizer_detach(Factorizer *factorizer, const Shape *shape) {
    cholmod_factor *factor = factorizer->factor[shape->index];
    factorizer->factor[shape->index] = NULL;
    factorizer->previous_shape = NULL;
    return factor;
}

void factorizer_solve(Factorizer *factorizer, const Shape *shape, cholmod_factor *factor, double *x) {
    const size_t n = shape->cells;
    cholmod_dense rhs = {.nrow = n,
                         .ncol = 1,
                         .nzmax = n,
                         .d = n,
                         .x = factorizer->permuted,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE};
    for (size_t c = 0; c < n; c++)
        factorizer->permuted[shape->column[c]] = x[c];
    cholmod_solve2(CHOLMOD_A, factor, &rhs, NULL, &factorizer->solution, NULL, &factorizer->work[0],
                   &factorizer->work[1], &factorizer->common);
    if (cholmod_outcome(factorizer->context, &factorizer->common) != MRCM_OK)
        return;
    for (size_t c = 0; c < n; c++)
        x[c] = ((const double *)factorizer->solution->x)[shape->column[c]];
}
