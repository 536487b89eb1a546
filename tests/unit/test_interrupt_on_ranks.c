/* mrcm_context_interrupt, from another thread of the last rank, at moments all through a call. */
#include "unit.h"

#include "base/comm.h"
#include "model/model.h"

#include <pthread.h>
#include <time.h>
#include <unistd.h>

enum { EDGE = 16, MOMENTS = 25 };

static Context *context;
static mrcm_model *model;
static char path[] = "/tmp/mrcm-XXXXXX.grdecl";

/* Each gives a figure of its answer. */
typedef int Job(mrcm_solver *solver, double *figure);

static int solve_anew(mrcm_solver *solver, double *figure) {
    TRY(mrcm_solver_set(solver, "leaf", "4x4x4"));
    TRY(mrcm_solver_solve(solver));
    *figure = mrcm_report_number(mrcm_solver_report(solver), "outflow.xmax");
    return MRCM_OK;
}

static int solve_in_one_pass(mrcm_solver *solver, double *figure) {
    TRY(mrcm_solver_set(solver, "mode", "multiscale"));
    return solve_anew(solver, figure);
}

static int solve_and_trace(mrcm_solver *solver, double *figure) {
    mrcm_trace *trace = NULL;
    TRY(mrcm_solver_solve(solver));
    TRY(mrcm_trace_create(solver, &trace));
    *figure = mrcm_report_number(mrcm_trace_report(trace), "lorenz_coefficient");
    mrcm_trace_destroy(trace);
    return MRCM_OK;
}

static int upscale(__attribute__((unused)) mrcm_solver *solver, double *figure) {
    mrcm_upscaler *upscaler = NULL;
    TRY(mrcm_upscaler_create(model, &upscaler));
    int status = mrcm_upscaler_set(upscaler, "coarse", "2x2x2");
    if (status == MRCM_OK)
        status = mrcm_upscaler_run(upscaler);
    if (status == MRCM_OK)
        *figure = mrcm_report_number(mrcm_upscaler_report(upscaler), "effective_permeability[2]");
    mrcm_upscaler_destroy(upscaler);
    return status;
}

static int write_and_read(__attribute__((unused)) mrcm_solver *solver, double *figure) {
    mrcm_reader *reader = NULL;
    mrcm_model *copy = NULL;
    TRY(mrcm_model_write(model, path));
    TRY(mrcm_reader_create(context, &reader));
    const int status = mrcm_reader_load(reader, path, &copy);
    if (status == MRCM_OK)
        *figure = comm_max_one(context, copy->property[MRCM_KX][box_size(copy->block) - 1]);
    mrcm_model_destroy(copy);
    mrcm_reader_destroy(reader);
    return status;
}

static void *interrupt_after(void *seconds) {
    const double delay = *(const double *)seconds;
    nanosleep(&(struct timespec){(time_t)delay, (long)(1e9 * fmod(delay, 1))}, NULL);
    if (context->rank == context->ranks - 1)
        mrcm_context_interrupt(context);
    return NULL;
}

/* One interruption fails exactly one call: the running one, or else the next. No answer is ever spoilt. */
static void interrupt_all_through(Job *job) {
    mrcm_solver *solver = NULL;
    double right = 0, found = 0;
    OK(mrcm_solver_create(model, &solver));
    const double start = wall_time();
    OK(job(solver, &right));
    const double seconds = wall_time() - start;
    for (int moment = 0; moment < MOMENTS; moment++) {
        pthread_t thread;
        double delay = seconds * moment / MOMENTS;
        REQUIRE(pthread_create(&thread, NULL, interrupt_after, &delay) == 0);
        int status = job(solver, &found);
        pthread_join(thread, NULL);
        REQUIRE(comm_max_one(context, status) == status);
        if (status == MRCM_OK) {
            assert_near(found, right, 1e-9 * right);
            status = job(solver, &found);
        }
        assert_int_equal(status, MRCM_INTERRUPTED);
        assert_string_equal(mrcm_context_message(context), "interrupted");
    }
    OK(job(solver, &found));
    assert_near(found, right, 1e-9 * right);
    mrcm_solver_destroy(solver);
}

TEST(a_converged_solve) {
    interrupt_all_through(solve_anew);
}

TEST(a_multiscale_solve) {
    interrupt_all_through(solve_in_one_pass);
}

TEST(a_trace) {
    interrupt_all_through(solve_and_trace);
}

TEST(an_upscaling) {
    interrupt_all_through(upscale);
}

TEST(a_text_file) {
    REQUIRE(context->rank > 0 || close(mkstemps(path, strlen(".grdecl"))) == 0);
    if (context->ranks > 1)
        MPI_Bcast(path, sizeof path, MPI_CHAR, 0, context->comm);
    interrupt_all_through(write_and_read);
    REQUIRE(context->rank > 0 || unlink(path) == 0);
}

static void interrupt_in_second_iteration(void *last, const char *stage, int iteration, double residual) {
    (void)stage, (void)residual;
    *(int *)last = MAX(*(int *)last, iteration);
    if (iteration == 2 && context->rank == context->ranks - 1)
        mrcm_context_interrupt(context);
}

TEST(the_iteration_stops_at_once) {
    mrcm_solver *solver = NULL;
    int last = 0;
    OK(mrcm_solver_create(model, &solver));
    OK(mrcm_solver_set(solver, "leaf", "4x4x4"));
    mrcm_context_set_progress(context, interrupt_in_second_iteration, &last);
    const int status = mrcm_solver_solve(solver);
    mrcm_context_set_progress(context, NULL, NULL);
    assert_int_equal(status, MRCM_INTERRUPTED);
    assert_in_range(last, 2, 3);
    OK(mrcm_solver_solve(solver));
    REQUIRE(mrcm_report_number(mrcm_solver_report(solver), "iterations") > 5);
    mrcm_solver_destroy(solver);
}

static int make_model(void) {
    static double k[EDGE * EDGE * EDGE];
    uint64_t seed = 1;
    for (int c = 0; c < LENGTH(k); c++)
        k[c] = exp(6 * random_unit(&seed));
    TRY(mrcm_model_create(context, (int[]){EDGE, EDGE, EDGE}, &model));
    return mrcm_model_set_array(model, MRCM_KX, k);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_converged_solve), cmocka_unit_test(a_multiscale_solve),
        cmocka_unit_test(a_trace),           cmocka_unit_test(an_upscaling),
        cmocka_unit_test(a_text_file),       cmocka_unit_test(the_iteration_stops_at_once)};
    if (!start_ranks(&context) || make_model())
        return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    mrcm_model_destroy(model);
    return end_ranks(context, failures);
}
