/* Running the suite: "kernels REPEATS EDGE". */
#include "analysis/rates.h"
#include "base/parse.h"
#include "bench/micro.h"
#include "solver/leaf/local.h"
#include "solver/threads.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_REPEATS = 64, STREAM_COUNT = 1 << 25, DGEMM_ORDER = 768 };

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double probe_limit(const Suite *suite, Bound bound) {
    double sum = 0;
    if (bound == LATENCY_BOUND)
        return NAN;
    return bound == MEMORY_BOUND ? 8.0 * STREAM_COUNT / probe_stream(STREAM_COUNT, suite->stream, &sum)
                                 : 2 * pow(DGEMM_ORDER, 3) / probe_dgemm(DGEMM_ORDER, suite->matrices);
}

void suite_measure(Suite *suite, const Entry *entry, Trial *trial, void *data) {
    const int count = suite->repeats, place = mrcm_report_length(suite->report, "benchmarks");
    double seconds[MOST_REPEATS], limits[MOST_REPEATS];
    trial(data);
    for (int r = 0; r < count; r++) {
        limits[r] = probe_limit(suite, entry->bound);
        const double start = wall_time();
        trial(data);
        seconds[r] = wall_time() - start;
    }
    qsort(seconds, count, sizeof *seconds, by_value);
    qsort(limits, count, sizeof *limits, by_value);
    const double median = seconds[count / 2];
    const struct {
        const char *key;
        double value;
    } figures[] = {{"seconds_an_item", median / entry->items},
                   {"work_an_item", entry->work / entry->items},
                   {"spread", (seconds[count - 1] - seconds[0]) / median},
                   {"rate", entry->work / median},
                   {"limit", limits[count / 2]},
                   {"share", entry->work / median / limits[count / 2]},
                   {"error", entry->error},
                   {"tolerance", entry->tolerance}};
    report_text(suite->report, entry->name, "benchmarks[%d].name", place);
    report_text(suite->report, entry->item, "benchmarks[%d].item", place);
    report_text(suite->report, (const char *[]){"memory", "dgemm", "latency"}[entry->bound], "benchmarks[%d].bound",
                place);
    for (int f = 0; f < LENGTH(figures); f++)
        report_number(suite->report, figures[f].value, "benchmarks[%d].%s", place, figures[f].key);
}

int suite_set_up(const Suite *suite, int cells, int leaf, const char *kernels, Model **model, Solver **solver) {
    char grid[48], size[48];
    snprintf(grid, sizeof grid, "%dx%dx%d", cells, cells, cells);
    snprintf(size, sizeof size, "%dx%dx%d", leaf, leaf, leaf);
    TRY(load_from_arguments(suite->context, 3, (char *[]){"lognormal", "grid", grid}, model));
    TRY(mrcm_solver_create(*model, solver));
    TRY(mrcm_solver_set(*solver, "leaf", size));
    TRY(mrcm_solver_set(*solver, "kernels", kernels));
    return mrcm_solver_setup(*solver);
}

int suite_assemble(Setup *setup, Batch *batch) {
    Workspace *work = setup->sweeper.workspace;
    for (int lane = 0; lane < batch->count; lane++)
        TRY(ports_describe(&setup->local.source, batch->leaf[lane], &batch->factors, &work->ports[lane]));
    workspace_assemble(&setup->layout, batch, 0, work);
    return MRCM_OK;
}

void suite_take_matrix(Setup *setup, const Leaf *leaf) {
    Workspace *work = setup->sweeper.workspace;
    workspace_take_lane(&setup->layout, work, leaf->lane, setup->layout.batch[leaf->batch].shape->matrix.nzmax,
                        work->factorizer.matrix);
}

double leaf_error(const Shape *shape, const double *matrix, const double *x, const double *b, size_t stride,
                  double *scratch) {
    double worst = 0, largest = 0;
    for (int c = 0; c < shape->cells; c++)
        scratch[c] = matrix[shape_diagonal_slot(shape, c)] * x[c * stride] - b[c * stride];
    for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++)
        for (int end = 0; end < 2; end++)
            scratch[face->cell[end]] += matrix[face->slot] * x[face->cell[!end] * stride];
    for (int c = 0; c < shape->cells; c++) {
        worst = fabs(scratch[c]) <= worst ? worst : fabs(scratch[c]);
        largest = fmax(largest, fabs(b[c * stride]));
    }
    return worst / largest;
}

static int measure_alone(Suite *suite) {
    double rates[RATES];
    TRY(rates_measure(suite->context, rates));
    for (int r = 0; r < RATES; r++)
        report_number(suite->report, rates[r], "rates.%s", RATE_NAMES[r]);
    const ThreadSettings settings = threads_restrict(1);
    int status = measure_leaves(suite);
    if (status == MRCM_OK)
        status = measure_passes(suite);
    if (status == MRCM_OK)
        status = measure_merges(suite);
    threads_restore(settings);
    return status == MRCM_OK ? measure_tasks(suite) : status;
}

/* A rank that waited in MPI would spin, and so disturb the one that measures. */
static void wait_quietly(const Context *job) {
    MPI_Request request = MPI_REQUEST_NULL;
    int done = 0;
    MPI_Ibarrier(job->comm, &request);
    while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done)
        nanosleep(&(struct timespec){0, 20000000}, NULL);
}

int run_kernels(Context *context, int count, char **arguments) {
    Suite suite = {0};
    if (count != 2 || !parse_integer(arguments[0], 1, MOST_REPEATS, &suite.repeats) ||
        !parse_integer(arguments[1], 24, 1024, &suite.edge))
        return REFUSE(context, "usage: kernels REPEATS EDGE");
    TRY(mrcm_context_create(&suite.context));
    TRY(mrcm_context_set_threads(suite.context, 1));
    TRY(report_create(suite.context, &suite.report));
    ALLOCATE(context, suite.stream, STREAM_COUNT);
    suite.matrices = suite.stream;
    for (size_t i = 0; i < STREAM_COUNT; i++)
        suite.stream[i] = 1;
    if (context->rank == 0 && measure_alone(&suite) != MRCM_OK)
        context_record(context, MRCM_ERROR, "%s", suite.context->message);
    wait_quietly(context);
    TRY(agree(context));
    if (context->ranks > 1)
        TRY(measure_exchange(&suite, context));
    if (context->rank == 0)
        fputs(mrcm_report_json(suite.report), stdout);
    memory_release(suite.stream);
    mrcm_report_destroy(suite.report);
    mrcm_context_destroy(suite.context);
    return MRCM_OK;
}
