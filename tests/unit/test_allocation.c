/* Fails each allocation of a small job in turn, ours and CHOLMOD's, on one rank. Every rank must then
 * get the same clean error, and nothing may stay allocated. Runs alone and under mpirun. */
#include "unit.h"

#include "base/comm.h"

#include <SuiteSparse_config.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int __real_posix_memalign(void **memory, size_t alignment, size_t bytes),
    __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes);
void __real_free(void *memory), __wrap_free(void *memory);
void *__real_mmap64(void *at, size_t bytes, int access, int flags, int file, off_t offset),
    *__wrap_mmap64(void *at, size_t bytes, int access, int flags, int file, off_t offset);
int __real_munmap(void *memory, size_t bytes), __wrap_munmap(void *memory, size_t bytes);

static long countdown = -1, held;
static Context *context;
static char folder[64] = "/tmp/mrcm-test-XXXXXX";

static bool refuses(void) {
    return countdown >= 0 && countdown-- == 0;
}

static void *counted(void *memory) {
    held += memory != NULL;
    return memory;
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes) {
    const int error = refuses() ? ENOMEM : __real_posix_memalign(memory, alignment, bytes);
    held += !error;
    return error;
}

void __wrap_free(void *memory) {
    held -= memory != NULL;
    __real_free(memory);
}

void *__wrap_mmap64(void *at, size_t bytes, int access, int flags, int file, off_t offset) {
    return refuses() ? MAP_FAILED : counted(__real_mmap64(at, bytes, access, flags, file, offset));
}

int __wrap_munmap(void *memory, size_t bytes) {
    held--;
    return __real_munmap(memory, bytes);
}

static void *their_malloc(size_t bytes) {
    return refuses() ? NULL : counted(malloc(bytes));
}

static void *their_calloc(size_t count, size_t size) {
    return refuses() ? NULL : counted(calloc(count, size));
}

typedef struct {
    mrcm_reader *reader;
    mrcm_model *model;
    mrcm_solver *solver;
    mrcm_trace *trace;
    mrcm_series *series;
} Job;

/* After each, a rate of 1 leaves through xmax. */
typedef int Work(Job *job);

static int open_job(const char *const *options, Job *job) {
    TRY(mrcm_reader_create(context, &job->reader));
    TRY(mrcm_reader_set(job->reader, "grid", "6x5x4"));
    TRY(mrcm_reader_set(job->reader, "bc", "xmax=pressure:1"));
    TRY(mrcm_reader_load(job->reader, "2", &job->model));
    TRY(mrcm_model_add_well(job->model, "in", 1, 1, 0, 3, MRCM_RATE, 1, 0.05));
    TRY(mrcm_solver_create(job->model, &job->solver));
    TRY(mrcm_solver_set(job->solver, "leaf", "3x3x2"));
    for (; *options; options += 2)
        TRY(mrcm_solver_set(job->solver, options[0], options[1]));
    return MRCM_OK;
}

static int solve_and_trace(Job *job) {
    TRY(mrcm_solver_solve(job->solver));
    if (strcmp(mrcm_report_text(mrcm_solver_report(job->solver), "mode"), "converged") != 0)
        return MRCM_OK;
    TRY(mrcm_model_set_constant(job->model, MRCM_KZ, 5));
    TRY(mrcm_solver_solve(job->solver));
    TRY(mrcm_trace_create(job->solver, &job->trace));
    return mrcm_trace_write(job->trace, folder, MRCM_WRITE_VTK);
}

static int solve_a_tensor(Job *job) {
    TRY(mrcm_model_set_constant(job->model, MRCM_KXY, 0.5));
    return mrcm_solver_solve(job->solver);
}

/* The drain runs dry, and the fixed cell reaches the others only through a faint link. */
static int step_in_time(Job *job) {
    double fixed[120], k[120];
    int first[3], count[3];
    mrcm_model_get_block(job->model, first, count);
    for (int c = 0; c < 120; c++) {
        fixed[c] = c == 0 && first[0] + first[1] + first[2] == 0 ? 1 : NAN;
        k[c] = isnan(fixed[c]) ? 2 : 0;
    }
    TRY(mrcm_model_set_array(job->model, MRCM_KX, k));
    TRY(mrcm_model_set_array(job->model, MRCM_FIXED, fixed));
    TRY(mrcm_model_add_links(job->model, 1, (int[]){0, 0, 0, 5, 4, 3}, (double[]){1e-8}));
    TRY(mrcm_model_add_leaks(job->model, 1, (int[]){3, 3, 3}, (double[]){1}, (double[]){9}, (double[]){9}));
    TRY(mrcm_model_set_constant(job->model, MRCM_STORAGE, 1e-3));
    TRY(mrcm_model_set_constant(job->model, MRCM_INITIAL, 0));
    TRY(mrcm_series_create(context, &job->series));
    TRY(mrcm_series_set(job->series, "times", "1e8"));
    TRY(mrcm_series_open(job->series, folder, MRCM_WRITE_VTK));
    TRY(mrcm_series_run(job->series, job->solver));
    return mrcm_series_finish(job->series, job->solver);
}

static void fail_each_in_turn(Work *work, const char *const *options) {
    long failures = 0;
    for (long turn = 0, spent = 1; spent; turn++) {
        Job job = {0};
        const long before = held;
        countdown = context->rank == context->ranks / 2 ? turn : -1;
        int status = open_job(options, &job);
        status = status == MRCM_OK ? work(&job) : status;
        spent = comm_max_one(context, context->rank == context->ranks / 2 && countdown < 0) > 0;
        countdown = -1;
        assert_near(comm_sum_one(context, status), status * context->ranks, 0);
        if (status == MRCM_OK)
            assert_near(mrcm_report_number(mrcm_solver_report(job.solver), "outflow.xmax"), 1, 1e-6);
        else if (status != MRCM_ERROR_MEMORY || !strstr(context->message, "out of memory"))
            fail_msg("turn %ld: status %d: %s", turn, status, context->message);
        failures += status != MRCM_OK;
        mrcm_series_destroy(job.series);
        mrcm_trace_destroy(job.trace);
        mrcm_solver_destroy(job.solver);
        mrcm_model_destroy(job.model);
        mrcm_reader_destroy(job.reader);
        if (held != before)
            fail_msg("turn %ld leaks %ld blocks", turn, held - before);
    }
    assert_true(failures > 50);
}

TEST(converged_mode_with_an_update_and_a_trace) {
    fail_each_in_turn(solve_and_trace, (const char *[]){"share-above", "0", NULL});
}

TEST(levels_with_leaves_factored_across_the_lanes) {
    fail_each_in_turn(solve_and_trace, (const char *[]){"leaf", "1x3x2", "levels", "2", "factor", "lanes", NULL});
}

TEST(multiscale_mode) {
    fail_each_in_turn(solve_and_trace, (const char *[]){"mode", "multiscale", "space", "linear", NULL});
}

TEST(a_full_tensor) {
    fail_each_in_turn(solve_a_tensor, (const char *[]){NULL});
}

TEST(a_series_with_fixed_cells_and_leaks) {
    fail_each_in_turn(step_in_time, (const char *[]){NULL});
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(converged_mode_with_an_update_and_a_trace),
                                       cmocka_unit_test(levels_with_leaves_factored_across_the_lanes),
                                       cmocka_unit_test(multiscale_mode), cmocka_unit_test(a_full_tensor),
                                       cmocka_unit_test(a_series_with_fixed_cells_and_leaks)};
#if SUITESPARSE_MAIN_VERSION < 7
    SuiteSparse_config.malloc_func = their_malloc;
    SuiteSparse_config.calloc_func = their_calloc;
    SuiteSparse_config.free_func = __wrap_free;
#else
    SuiteSparse_config_malloc_func_set(their_malloc);
    SuiteSparse_config_calloc_func_set(their_calloc);
    SuiteSparse_config_free_func_set(__wrap_free);
#endif
    if (!start_ranks(&context))
        return 1;
    if (mrcm_context_set_threads(context, 1) != MRCM_OK || (context->rank == 0 && !mkdtemp(folder)))
        return 1;
    comm_broadcast(context, 0, folder, sizeof folder);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    if (context->rank == 0)
        nftw(folder, remove_entry, 4, FTW_DEPTH);
    return end_ranks(context, failed);
}
