/* Assembly, CHOLMOD's factor and the MMBF solves, by leaf size. */
#include "bench/micro.h"
#include "solver/leaf/mmbf.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Setup *setup;
    Leaf *leaf;
    const Shape *shape;
    int times;
} LeafTrial;

static void assemble_all(void *data) {
    Setup *setup = data;
    for (Batch *batch = setup->layout.batch; batch < setup->layout.batch + layout_batch_count(&setup->layout);
         batch++) {
        suite_assemble(setup, batch);
        for (int lane = 0; lane < batch->count; lane++)
            suite_take_matrix(setup, batch->leaf[lane]);
    }
}

/* The factorizer would skip a matrix that it has just seen. */
static void factor_again(void *data) {
    const LeafTrial *trial = data;
    Factorizer *factorizer = &trial->setup->sweeper.workspace->factorizer;
    double weakest = 0;
    for (int t = 0; t < trial->times; t++) {
        factorizer->previous_shape = NULL;
        factorizer_run(factorizer, trial->shape, trial->leaf->cells.lo, &weakest);
    }
}

static void condense_again(void *data) {
    const LeafTrial *trial = data;
    const Condenser condenser = local_condenser(&trial->setup->local);
    Workspace *work = trial->setup->sweeper.workspace;
    for (int t = 0; t < trial->times; t++)
        leaf_condense(&condenser, &work->ports[trial->leaf->lane],
                      &trial->setup->layout.batch[trial->leaf->batch].factors, work->lane_factors, work, trial->leaf);
}

/* An inner leaf passes no flow when all its ports have one pressure. */
static double response_error(const Condensed *leaf) {
    double worst = 0;
    for (ptrdiff_t i = 0; i < leaf->size; i++) {
        double sum = leaf->packed.diagonal[i];
        for (ptrdiff_t j = 0; j < leaf->size; j++)
            sum += i == j ? 0 : symmetric_entry(&leaf->packed, MAX(i, j), MIN(i, j));
        worst = fmax(worst, fabs(sum) / leaf->packed.diagonal[i]);
    }
    return worst;
}

/* Leaves the leaf's matrix in both of the factorizer's buffers, and its factor in the workspace. */
static int factor_error(const LeafTrial *trial, double *error) {
    Workspace *work = trial->setup->sweeper.workspace;
    const size_t lanes = trial->setup->layout.lanes, length = trial->shape->cells * lanes;
    TRY(suite_assemble(trial->setup, &trial->setup->layout.batch[trial->leaf->batch]));
    suite_take_matrix(trial->setup, trial->leaf);
    memcpy(work->factorizer.previous, work->factorizer.matrix, trial->shape->matrix.nzmax * sizeof(double));
    factor_again(&(LeafTrial){trial->setup, trial->leaf, trial->shape, 1});
    if (!trial->shape->supernodal)
        factorizer_export(&work->factorizer, trial->shape, work->lane_factors);
    for (size_t i = 0; i < length; i++)
        work->faces[i] = work->cells[i] = sin((double)i);
    workspace_solve(&trial->setup->layout, trial->shape, work->lane_factors, work, work->cells);
    *error = leaf_error(trial->shape, work->factorizer.matrix, work->cells, work->faces, lanes, work->ports->diagonal);
    return trial->setup->context->status;
}

static int measure_size(Suite *suite, Setup *setup, int edge) {
    Leaf *leaf = &setup->layout.leaf[box_index(setup->layout.leaves, (int[]){1, 1, 1})];
    const Shape *shape = setup->layout.batch[leaf->batch].shape;
    LeafTrial trial = {setup, leaf, shape, (int)(2e7 / shape->flops) + 1};
    Entry entry = {"", DGEMM_BOUND, trial.times * shape->flops, (double)trial.times * shape->cells, "cell", 0, 1e-9};
    TRY(factor_error(&trial, &entry.error));
    snprintf(entry.name, sizeof entry.name, "CHOLMOD factor %d^3, %s", edge,
             shape->supernodal ? "supernodal" : "simplicial");
    suite_measure(suite, &entry, factor_again, &trial);
    condense_again(&trial);
    snprintf(entry.name, sizeof entry.name, "MMBF solves %d^3, %d ports", edge, leaf->condensed.size);
    entry.work = 4.0 * trial.times * leaf->condensed.size * shape->entries;
    entry.error = response_error(&leaf->condensed);
    suite_measure(suite, &entry, condense_again, &trial);
    return MRCM_OK;
}

/* Assembly reads the transmissibilities and the rock, and writes the ports' weights. */
static int measure_assembly(Suite *suite, Setup *setup) {
    const Shape *shape = setup->layout.shape;
    const double cells = (double)box_size(setup->layout.own);
    Entry entry = {"leaf assembly 6^3",
                   MEMORY_BOUND,
                   cells * (8 + (8.0 * shape->t_start[3] + 22.0 * shape_faces(shape)) / shape->cells),
                   cells,
                   "cell",
                   0,
                   1e-9};
    TRY(factor_error(&(LeafTrial){setup, setup->layout.batch->leaf[0], setup->layout.batch->shape, 1}, &entry.error));
    suite_measure(suite, &entry, assemble_all, setup);
    return MRCM_OK;
}

int measure_leaves(Suite *suite) {
    static const int EDGES[] = {0, 4, 6, 8, 12, 16, 24};
    for (int e = 0; e < LENGTH(EDGES) && 3 * EDGES[e] <= MAX(suite->edge, 48); e++) {
        Model *model = NULL;
        Solver *solver = NULL;
        TRY(suite_set_up(suite, e == 0 ? suite->edge / 6 * 6 : 3 * EDGES[e], e == 0 ? 6 : EDGES[e], "auto", &model,
                         &solver));
        TRY(e == 0 ? measure_assembly(suite, &solver->setup) : measure_size(suite, &solver->setup, EDGES[e]));
        mrcm_solver_destroy(solver);
        mrcm_model_destroy(model);
    }
    return MRCM_OK;
}
