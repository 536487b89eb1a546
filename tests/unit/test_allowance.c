/* Control groups, in a folder that stands for the system's root. */
#include "unit.h"

#include "base/allowance.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

static const char TEMPLATE[] = "/tmp/mrcm-cgroups-XXXXXX";
static char root[sizeof TEMPLATE];

static int make_root(__attribute__((unused)) void **state) {
    return mkdtemp(memcpy(root, TEMPLATE, sizeof root)) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static int remove_root(__attribute__((unused)) void **state) {
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text) {
    char path[512];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    REQUIRE(file);
    fputs(text, file);
    fclose(file);
}

static void expect(double memory, double cores) {
    const Allowance found = allowance_of_cgroups(root);
    assert_true(found.memory == memory && found.cores == cores);
}

TEST(version_2_takes_the_least_along_the_path) {
    expect(INFINITY, INFINITY);
    put("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                               "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    put("proc/self/cgroup", "0::/slurm/job_7/step_0/task_1\n");
    put("sys/fs/cgroup/slurm/job_7/step_0/task_1/memory.max", "max\n");
    put("sys/fs/cgroup/slurm/job_7/step_0/task_1/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/slurm/job_8/memory.max", "1000\n");
    expect(INFINITY, INFINITY);
    put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "8000000000\n");
    put("sys/fs/cgroup/slurm/job_7/memory.max", "4000000000\n");
    put("sys/fs/cgroup/slurm/cpu.max", "250000 100000\n");
    expect(4e9, 2.5);
    put("sys/fs/cgroup/slurm/job_7/step_0/task_1/memory.max", "3000000000\n");
    expect(3e9, 2.5);
}

TEST(version_1_has_a_path_for_each_controller) {
    put("proc/self/mountinfo", "31 25 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
                               "32 25 0:28 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "33 25 0:29 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n");
    put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/slurm/uid_1/job_7\n3:cpu,cpuacct:/user/7\n0::/\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("sys/fs/cgroup/memory/slurm/uid_1/job_7/memory.limit_in_bytes", "2000000000\n");
    put("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n");
    put("sys/fs/cgroup/cpu,cpuacct/user/7/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/user/7/cpu.cfs_period_us", "100000\n");
    expect(2e9, INFINITY);
    put("sys/fs/cgroup/cpu,cpuacct/user/cpu.cfs_quota_us", "150000\n");
    put("sys/fs/cgroup/cpu,cpuacct/user/cpu.cfs_period_us", "50000\n");
    expect(2e9, 3);
}

TEST(a_container_sees_its_own_group_as_the_top) {
    put("proc/self/mountinfo", "33 25 0:29 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
    put("sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "4000\n");
    put("proc/self/cgroup", "4:memory:/docker/abc\n");
    expect(5000, INFINITY);
    put("proc/self/cgroup", "4:memory:/docker/abc/inner\n");
    expect(4000, INFINITY);
}

TEST(ranks_share_a_quota) {
    assert_int_equal(allowance_threads((Allowance){.cores = 8.5}, 2), 4);
    assert_int_equal(allowance_threads((Allowance){.cores = 0.5}, 1), 1);
    assert_true(allowance_threads((Allowance){.cores = INFINITY}, 64) > 4096);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(version_2_takes_the_least_along_the_path, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_1_has_a_path_for_each_controller, make_root, remove_root),
        cmocka_unit_test_setup_teardown(a_container_sees_its_own_group_as_the_top, make_root, remove_root),
        cmocka_unit_test(ranks_share_a_quota)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
