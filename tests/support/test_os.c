#include "support/os.h"

#include "support/threads.h"
#include "tests/engine/input_files.h"

#include <sched.h>

static void put(const char *path, const char *text)
{
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        char folder[256];
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    write_text(path, text);
}

static void a_parent_group_of_version_2_limits_its_children(void **state)
{
    (void)state;
    put("two/proc/self/cgroup", "0::/job/step\n");
    put("two/sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    put("two/sys/fs/cgroup/job/memory.max", "max\n");
    put("two/sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    put("two/sys/fs/cgroup/job/step/memory.max", "1000000\n");
    const hs_os_limits limits = hs_os_group_limits("two");
    assert_near(limits.cores, 2.5, 0);
    assert_near(limits.memory, 1e6, 0);
}

/* As in a container, which sees its own group at the top. */
static void groups_of_version_1_are_read(void **state)
{
    (void)state;
    put("one/proc/self/cgroup", "5:pids:/x\n4:cpu,cpuacct:/docker/a\n3:memory:/docker/a\n");
    put("one/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "150000\n");
    put("one/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n");
    put("one/sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n");
    assert_near(hs_os_group_limits("one").cores, 3, 0);
    assert_near(hs_os_group_limits("one").memory, 2e6, 0);
    put("one/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    assert_true(isinf(hs_os_group_limits("one").cores) && isinf(hs_os_group_limits("none").memory));
}

static void the_default_threads_follow_the_affinity_mask(void **state)
{
    (void)state;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    unsetenv("OMP_NUM_THREADS");
    assert_int_equal(hs_threads_allowed(0), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_parent_group_of_version_2_limits_its_children),
        cmocka_unit_test(groups_of_version_1_are_read),
        cmocka_unit_test(the_default_threads_follow_the_affinity_mask),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
