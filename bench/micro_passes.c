/* The kernels of an iteration, over a model too large for the cache, for each instruction set. They run as in
 * the solver: in its passes and its precisions. Bytes are those that must cross the bus: a vector that is written
 * is read first, and written back. */
#include "bench/micro.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Setup *setup;
    VectorSet set;
    Pass pass;
} Rig;

static void run_pass(void *data) {
    Rig *rig = data;
    const VectorSets one = just(&rig->set);
    for (rig->pass.colour = RED; rig->pass.colour <= BLACK; rig->pass.colour++)
        sweep(&rig->setup->sweeper, rig->pass, &one, NULL);
}

static void solve_leaves(Visit *visit) {
    visit->kernels->leaf_solve(&visit->batch->shape->pattern, &visit->batch->factors.packed, &visit->work->ahead,
                               memcpy(visit->part[CORRECTION], visit->part[DIRECTION], visit->bytes));
}

static void apply_stencil(Visit *visit) {
    visit->kernels->step(&visit->stencil, &visit->ghosts, -1, visit->part[DIRECTION], visit->part[SOLUTION],
                         visit->part[RESIDUAL], visit->sums->largest);
}

static void apply_smoother(Visit *visit) {
    visit->kernels->forward(&visit->stencil, memcpy(visit->part[CORRECTION], visit->part[DIRECTION], visit->bytes));
    visit->kernels->backward(&visit->stencil, visit->part[CORRECTION]);
}

/* The checks look at the first leaf, whose entries start each vector. This copies them to scratch number `slot`. */
static double *first_leaf(const Rig *rig, const void *vector, Precision precision, size_t slot) {
    const Layout *layout = &rig->setup->layout;
    double *values = rig->setup->sweeper.workspace->faces + slot * layout->most_cells;
    for (size_t c = 0; c < (size_t)layout->batch->shape->cells; c++)
        values[c] = precision_get(precision, vector, c * layout->lanes);
    return values;
}

static double *first_part(const Rig *rig, VectorName name, size_t slot) {
    return first_leaf(rig, rig->set.vector[name], vector_precision(&rig->set, name), slot);
}

static double solve_error(const Rig *rig) {
    Batch *batch = rig->setup->layout.batch;
    Workspace *work = rig->setup->sweeper.workspace;
    suite_assemble(rig->setup, batch);
    suite_take_matrix(rig->setup, batch->leaf[0]);
    return leaf_error(batch->shape, work->factorizer.matrix, first_part(rig, CORRECTION, 0),
                      first_part(rig, DIRECTION, 1), 1, work->ports->diagonal);
}

static double stencil_error(const Rig *rig) {
    const Layout *layout = &rig->setup->layout;
    const Shape *shape = layout->batch->shape;
    Workspace *work = rig->setup->sweeper.workspace;
    double *diagonal = memset(work->ports->diagonal, 0, shape->cells * sizeof *diagonal);
    for (int f = 0; f < shape_faces(shape); f++)
        diagonal[shape->side_cell[f]] += layout->batch->t[(size_t)shape->side_t[f] * layout->lanes];
    workspace_assemble(layout, layout->batch, 0, work);
    suite_take_matrix(rig->setup, layout->batch->leaf[0]);
    return leaf_error(shape, work->factorizer.matrix, first_part(rig, DIRECTION, 0), first_part(rig, RESIDUAL, 1), 1,
                      diagonal);
}

/* (D + L) D^-1 (D + L') times the result must give the input back. */
static double smoother_error(const Rig *rig) {
    const Layout *layout = &rig->setup->layout;
    const Shape *shape = layout->batch->shape;
    const Precision precision = rig->set.precision;
    const InnerFace *const end = shape->inner + shape->inner_faces;
    const double *inverse = first_leaf(rig, rig->setup->smoother.inverse_pivots[precision], precision, 0),
                 *in = first_part(rig, DIRECTION, 1), *out = first_part(rig, CORRECTION, 2), *t = layout->batch->t;
    const size_t lanes = layout->lanes;
    double *y = rig->setup->sweeper.workspace->ports->diagonal, *back = y + shape->cells, worst = 0;
    memcpy(y, out, shape->cells * sizeof *y);
    for (const InnerFace *face = shape->inner; face < end; face++)
        y[face->cell[0]] -= inverse[face->cell[0]] * t[face->t * lanes] * out[face->cell[1]];
    for (int c = 0; c < shape->cells; c++)
        back[c] = y[c] / inverse[c];
    for (const InnerFace *face = shape->inner; face < end; face++)
        back[face->cell[1]] -= t[face->t * lanes] * y[face->cell[0]];
    for (int c = 0; c < shape->cells; c++)
        worst = fmax(worst, fabs(back[c] - in[c]));
    return worst;
}

static int measure_set(Suite *suite, Setup *setup) {
    const Layout *layout = &setup->layout;
    const Shape *shape = layout->shape;
    const double cells = (double)layout->length, faces = (double)shape->t_start[3] / shape->cells;
    const double size = (double)precision_bytes(setup->precision);
    const struct {
        Pass pass;
        double bytes, (*error)(const Rig *), tolerance;
    } kinds[] = {
        {{"batched leaf solve", RED, NO_HALO, solve_leaves, USES_DIRECTION | USES_CORRECTION | USES_FACTORS},
         4.0 * (double)shape_factor_values(shape) / shape->cells + 3 * size,
         solve_error,
         1e-4},
        {{"stencil", RED, NO_HALO, apply_stencil, USES_SOLUTION | USES_RESIDUAL | USES_DIRECTION | USES_EXACT_STENCIL},
         8 * faces + 32 + size,
         stencil_error,
         1e-12},
        {{"smoother", RED, NO_HALO, apply_smoother, USES_DIRECTION | USES_CORRECTION | USES_STENCIL | USES_PIVOTS},
         (faces + 4) * size,
         smoother_error,
         1e-5}};
    Rig rig = {setup};
    TRY(setup_vectors(&setup->arena, setup, SOLUTION, &rig.set));
    rig.set.precision = setup->precision;
    for (int64_t i = 0; i < layout->length; i++)
        precision_set(rig.set.precision, rig.set.vector[DIRECTION], i, sin((double)i));
    for (int k = 0; k < LENGTH(kinds); k++) {
        rig.pass = kinds[k].pass;
        rig.pass.inverse_pivots = setup->smoother.inverse_pivots;
        run_pass(&rig);
        Entry entry = {"",     MEMORY_BOUND,         kinds[k].bytes * cells, cells,
                       "cell", kinds[k].error(&rig), kinds[k].tolerance};
        snprintf(entry.name, sizeof entry.name, "%s 6^3, %s", rig.pass.name, layout->kernels->name);
        suite_measure(suite, &entry, run_pass, &rig);
    }
    return MRCM_OK;
}

int measure_passes(Suite *suite) {
    static const char *const SETS[] = {"plain", "avx2", "avx512", "neon"};
    for (int s = 0; s < LENGTH(SETS) && kernels_find(SETS[s]); s++) {
        Model *model = NULL;
        Solver *solver = NULL;
        TRY(suite_set_up(suite, suite->edge / 6 * 6, 6, SETS[s], &model, &solver));
        TRY(measure_set(suite, &solver->setup));
        mrcm_solver_destroy(solver);
        mrcm_model_destroy(model);
    }
    return MRCM_OK;
}
