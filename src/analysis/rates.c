#include "analysis/rates.h"

#include "base/blas.h"
#include "solver/solver.h"
#include "solver/threads.h"

#include <math.h>

const char *const RATE_NAMES[RATES] = {"stream_bytes_a_second", "touch_bytes_a_second", "dgemm_flops_a_second",
                                       "leaf_seconds_a_cell",   "leaf_seconds_a_flop",  "pass_seconds_a_cell"};

enum { REPEATS = 3 };

/* Two streams, as the solver's own dot product reads them. */
double probe_stream(size_t count, const double *values, double *sum) {
    const double start = wall_time();
    *sum = kernels_find("auto")->pass[FULL]->dot(count / 2, values, values + count / 2);
    return wall_time() - start;
}

double probe_dgemm(int n, double *matrices) {
    const ThreadSettings settings = threads_restrict(1);
    const size_t size = (size_t)n * n;
    const double start = wall_time();
    blas_subtract_product(n, n, n, matrices, matrices + size, n, matrices + 2 * size, n);
    const double seconds = wall_time() - start;
    threads_restore(settings);
    return seconds;
}

/* Pieces of a large array are read once each, so that none is still in a cache. */
static int measure_memory(Context *context, double rates[RATES]) {
    enum { COUNT = 1 << 24, ORDER = 384, PAGE = 512 };
    double *values = NULL, sum = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        memory_release(values);
        ALLOCATE(context, values, COUNT);
        const double start = wall_time();
        for (size_t i = 0; i < COUNT; i += PAGE)
            values[i] = 1;
        rates[TOUCH_RATE] = fmax(rates[TOUCH_RATE], 8.0 * COUNT / (wall_time() - start));
        rates[STREAM_RATE] = fmax(rates[STREAM_RATE], 4.0 * COUNT / probe_stream(COUNT / 2, values, &sum));
        rates[DGEMM_RATE] = fmax(rates[DGEMM_RATE], 2 * pow(ORDER, 3) / probe_dgemm(ORDER, values));
    }
    memory_release(values);
    return MRCM_OK;
}

typedef struct {
    double leaf, pass, flops; /* a cell */
} LeafTiming;

static int time_leaves(Model *model, const char *leaf, LeafTiming *timing) {
    const double cells = (double)box_size(model->grid);
    *timing = (LeafTiming){INFINITY, INFINITY, 0};
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        Solver *solver = NULL;
        TRY(mrcm_solver_create(model, &solver));
        int status = mrcm_solver_set(solver, "leaf", leaf);
        if (status == MRCM_OK)
            status = mrcm_solver_solve(solver);
        if (status == MRCM_OK) {
            const Report *report = mrcm_solver_report(solver);
            timing->leaf = fmin(timing->leaf, mrcm_report_number(report, "seconds.mmbf") / cells);
            timing->pass = fmin(timing->pass, mrcm_report_number(report, "seconds.solve") / cells /
                                                  (mrcm_report_number(report, "iterations") + 2));
            timing->flops = solver->setup.layout.shape->flops / solver->setup.layout.shape->cells;
        }
        mrcm_solver_destroy(solver);
        TRY(status);
    }
    return MRCM_OK;
}

/* No two leaves of the sample are alike, since a repeated one is not factored again. */
static int measure_leaves(Model *model, double rates[RATES]) {
    LeafTiming small, large;
    for (int64_t c = 0; c < box_size(model->grid); c++)
        model->property[MRCM_KX][c] = 2 + sin((double)c);
    TRY(time_leaves(model, "5x5x5", &small));
    TRY(time_leaves(model, "8x8x8", &large));
    /* Noise in either timing must leave both the slope and the fixed part positive. */
    const double slope = fmax(large.leaf - small.leaf, small.leaf) / (large.flops - small.flops);
    rates[FLOP_SECONDS] = fmin(slope, 0.9 * small.leaf / small.flops);
    rates[LEAF_SECONDS] = small.leaf - rates[FLOP_SECONDS] * small.flops;
    rates[PASS_SECONDS] = small.pass;
    return MRCM_OK;
}

int rates_measure(Context *context, double rates[RATES]) {
    Model *model = NULL;
    for (int r = 0; r < RATES; r++)
        rates[r] = 0;
    TRY(measure_memory(context, rates));
    TRY(mrcm_model_create(context, (int[]){40, 40, 40}, &model));
    const int status = measure_leaves(model, rates);
    mrcm_model_destroy(model);
    return status;
}
