/* Merges by interface size, and what holds them together: tasks and messages. */
#include "bench/micro.h"
#include "solver/merge/cholesky.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    LocalSite site;
    Condensed child[2];
    Front front;
    int times;
} MergeTrial;

static void merge_again(void *data) {
    MergeTrial *trial = data;
    const Condensed *const child[2] = {&trial->child[0], &trial->child[1]};
    for (int t = 0; t < trial->times; t++)
        if (front_plan(trial->site.arena, child, 1, &trial->front) == MRCM_OK &&
            front_reserve(&LOCAL_SITE, &trial->site, child, &trial->front) == MRCM_OK)
            front_eliminate(child, &trial->front);
}

/* Children whose rows sum to zero must leave a Schur complement whose rows do. */
static double merge_error(const Condensed *merged) {
    double worst = merged->schur ? 0 : INFINITY;
    for (ptrdiff_t i = 0, n = merged->size; i < n && merged->schur; i++) {
        double sum = 0;
        for (ptrdiff_t j = 0; j < n; j++)
            sum += merged->schur[MIN(i, j) * n + MAX(i, j)];
        worst = fmax(worst, fabs(sum) / merged->schur[i * n + i]);
    }
    return worst;
}

/* Each child has the shared unknowns and twice as many of its own. */
static int measure_merge(Suite *suite, Arena *arena, int shared) {
    const ptrdiff_t n = 3 * (ptrdiff_t)shared;
    const double flops = partial_cholesky_flops(shared, 5 * shared);
    Group groups[2][2] = {{{0, shared, 1}, {1, 2 * shared, 0}}, {{0, shared, 1}, {2, 2 * shared, 0}}};
    MergeTrial trial = {{arena, {{.context = suite->context}}, kernels_find("auto"), true},
                        .times = (int)(1e8 / (flops + 2e4)) + 1};
    double *s = NULL;
    TAKE(arena, s, n * n);
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j < n; j++) {
            const double coupling = i == j ? 0 : 1.0 / (double)(1 + (i - j) * (i - j));
            s[i * n + j] -= coupling;
            s[i * n + i] += coupling;
        }
    for (int c = 0; c < 2; c++)
        trial.child[c] = (Condensed){2, (int)n, groups[c], s, 0, 0};
    merge_again(&trial);
    Entry entry = {"", DGEMM_BOUND, trial.times * flops, trial.times, "merge", merge_error(&trial.front.outer), 1e-10};
    snprintf(entry.name, sizeof entry.name, "merge, %d shared of %d unknowns", shared, 5 * shared);
    suite_measure(suite, &entry, merge_again, &trial);
    front_drop_schur(&trial.front);
    pool_release(&trial.site.pool);
    return suite->context->status;
}

int measure_merges(Suite *suite) {
    Arena arena = {.context = suite->context};
    for (int shared = 4; shared <= 8 * suite->edge; shared *= 4)
        TRY(measure_merge(suite, &arena, shared));
    arena_release(&arena);
    return MRCM_OK;
}

enum { TASK_LEAVES = 1 << 13 };

/* A binary tree of empty tasks that count the leaves below them. */
static void count_leaves(void *data) {
    int *count = data;
#pragma omp parallel num_threads(1)
#pragma omp single
    for (ptrdiff_t node = 2 * TASK_LEAVES - 1; node > 0; node--) {
#pragma omp task depend(in : count[2 * node], count[2 * node + 1]) depend(out : count[node])
        count[node] = node >= TASK_LEAVES ? 1 : count[2 * node] + count[2 * node + 1];
    }
}

int measure_tasks(Suite *suite) {
    int *count = NULL;
    ALLOCATE(suite->context, count, 4 * (size_t)TASK_LEAVES);
    count_leaves(count);
    suite_measure(suite,
                  &(Entry){"OpenMP task with three dependences", LATENCY_BOUND, 2 * TASK_LEAVES, 2 * TASK_LEAVES,
                           "task", fabs((double)count[1] - TASK_LEAVES), 0},
                  count_leaves, count);
    memory_release(count);
    return MRCM_OK;
}

typedef struct {
    Context *job;
    Message messages[2];
    int times;
} Exchange;

static void exchange_again(void *data) {
    const Exchange *exchange = data;
    MPI_Request requests[2];
    for (int t = 0; t < exchange->times; t++) {
        comm_start(exchange->job, 2, exchange->messages, requests);
        comm_wait(exchange->job, 2, requests);
    }
}

/* Each rank sends to the next, round a ring. */
int measure_exchange(Suite *suite, Context *job) {
    enum { LONGEST = 1 << 19 };
    const int before = (job->rank + job->ranks - 1) % job->ranks;
    double *values = NULL;
    ALLOCATE(job, values, 2 * (size_t)LONGEST);
    for (size_t count = 2; count <= LONGEST; count *= 512) {
        Exchange exchange = {
            job,
            {{before, false, values + LONGEST, 8 * count}, {(job->rank + 1) % job->ranks, true, values, 8 * count}},
            (int)(2e7 / (8.0 * (double)count + 1e4))};
        for (size_t i = 0; i < count; i++)
            values[i] = (double)(i + job->rank);
        exchange_again(&exchange);
        Entry entry = {"",
                       MEMORY_BOUND,
                       8.0 * (double)count * exchange.times,
                       exchange.times,
                       "exchange",
                       fabs(values[LONGEST + count - 1] - (double)(count - 1 + before)),
                       0};
        snprintf(entry.name, sizeof entry.name, "MPI exchange, %zu bytes", 8 * count);
        suite_measure(suite, &entry, exchange_again, &exchange);
    }
    memory_release(values);
    return MRCM_OK;
}
