/* What the system itself says of this process's threads. */
#include "unit.h"

#include <dirent.h>
#include <omp.h>
#include <sched.h>

static int count_threads(void) {
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    REQUIRE(tasks);
    for (const struct dirent *entry = NULL; (entry = readdir(tasks));)
        count += entry->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static void watch(void *most, const char *stage, int iteration, double residual) {
    (void)stage, (void)iteration, (void)residual;
    *(int *)most = MAX(*(int *)most, count_threads());
}

/* CHOLMOD's supernodal code would start four. */
TEST(one_thread_means_one_thread) {
    mrcm_context *context = NULL;
    mrcm_model *model = NULL;
    mrcm_solver *solver = NULL;
    int most = 0;
    OK(mrcm_context_create(&context));
    OK(mrcm_context_set_threads(context, 1));
    mrcm_context_set_progress(context, watch, &most);
    OK(mrcm_model_create(context, (int[]){48, 24, 24}, &model));
    OK(mrcm_solver_create(model, &solver));
    OK(mrcm_solver_set(solver, "leaf", "24x24x24"));
    OK(mrcm_solver_solve(solver));
    assert_int_equal(MAX(most, count_threads()), 1);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
    mrcm_context_destroy(context);
}

TEST(each_thread_is_pinned_to_its_own_allowed_core) {
    mrcm_context *context = NULL;
    mrcm_report *report = NULL;
    cpu_set_t allowed, own[2];
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    OK(mrcm_context_create(&context));
    OK(mrcm_context_set_threads(context, 2));
    OK(mrcm_context_pin(context, "cores", &report));
#pragma omp parallel num_threads(2)
    sched_getaffinity(0, sizeof *own, &own[omp_get_thread_num()]);
    for (int thread = 0; thread < 2; thread++) {
        const int cpu =
            (int)strtol(mrcm_report_text(report, thread ? "placement[0][1].cpus" : "placement[0][0].cpus"), NULL, 10);
        assert_int_equal(CPU_COUNT(&own[thread]), 1);
        assert_true(CPU_ISSET(cpu, &own[thread]) && CPU_ISSET(cpu, &allowed));
    }
    assert_int_equal(CPU_EQUAL(&own[0], &own[1]), CPU_COUNT(&allowed) == 1);
    mrcm_report_destroy(report);
    mrcm_context_destroy(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_thread_means_one_thread),
                                       cmocka_unit_test(each_thread_is_pinned_to_its_own_allowed_core)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
