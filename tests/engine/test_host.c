/* The library inside another program: what it leaves alone, and what cannot change its results. */
#include "tests/engine/input_files.h"

#include <hamsim/hamsim.h>

#include <dirent.h>
#include <fenv.h>
#include <hdf5.h>
#include <hdf5_hl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

enum { MEMBERS = 40, ROWS = 3 };

/* The second degree of freedom is subnormal, and would be lost by flushing to zero. */
static const char SWEEP[] =
    "model = oscillator\n method = \"gauss(2)\"\n initial = { q = [1, 1e-310]; p = [0, 0]; }\n"
    "time = { step = 0.1; end = 30; }\n output = { samples = 2; }\n"
    "ensemble = { sweep = { key = \"initial.p[0]\"; from = 0; to = 0.7; count = 40; }; }\n";

typedef struct result {
    const char *file;
    hamsim_status status;
    double q[ROWS][MEMBERS][2];
} result;

static void *run_sweep(void *context)
{
    result *it = context;
    const hamsim_run_options options = {sizeof options, .text = SWEEP, .output = it->file,
                                        .flags = HAMSIM_RUN_FORCE, .threads = 2};
    it->status = hamsim_run(&options, NULL, NULL);
    return NULL;
}

static void read_back(result *it)
{
    assert_int_equal(it->status, HAMSIM_OK);
    const hid_t file = H5Fopen(it->file, H5F_ACC_RDONLY, H5P_DEFAULT);
    assert_true(H5LTread_dataset_double(file, "q", &it->q[0][0][0]) >= 0);
    H5Fclose(file);
}

static void assert_plain_bits(result *other)
{
    result plain = {.file = "plain.h5"};
    run_sweep(&plain);
    read_back(&plain);
    read_back(other);
    assert_near(plain.q[ROWS - 1][0][1] / 1e-310, cos(30), 1e-4);
    assert_memory_equal(plain.q, other->q, sizeof plain.q);
}

static void assert_succeeds(pid_t child)
{
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

/* The first test, since HDF5 decides what it does at exit when it is first used. */
static void a_file_that_the_host_leaves_open_is_closed_at_exit(void **state)
{
    (void)state;
    double value = 42;
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        result it = {.file = "first.h5"};
        run_sweep(&it);
        const hid_t file = H5Fcreate("host.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
        exit(it.status || H5LTmake_dataset_double(file, "x", 1, (hsize_t[]){1}, &value) < 0);
    }
    assert_succeeds(child);
    value = 0;
    const hid_t file = H5Fopen("host.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
    assert_true(H5LTread_dataset_double(file, "x", &value) >= 0 && value == 42);
    H5Fclose(file);
}

static herr_t count_report(hid_t stack, void *count)
{
    (void)stack;
    ++*(int *)count;
    return 0;
}

static void the_host_gets_its_own_hdf5_errors_and_none_of_ours(void **state)
{
    (void)state;
    static int reports;
    H5Eset_auto2(H5E_DEFAULT, count_report, &reports);
    write_text("text.h5", "no HDF5 file");
    run_sweep(&(result){.file = "a.h5"});
    assert_null(hamsim_summary_json("text.h5", NULL));
    assert_int_equal(reports, 0);
    assert_true(H5Fopen("text.h5", H5F_ACC_RDONLY, H5P_DEFAULT) < 0);
    assert_int_equal(reports, 1);
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

static void a_forked_child_gets_the_same_bits(void **state)
{
    (void)state;
    result it = {.file = "child.h5"};
    run_sweep(&it);
    assert_int_equal(remove(it.file), 0);
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        run_sweep(&it);
        _exit((int)it.status);
    }
    assert_succeeds(child);
    assert_plain_bits(&it);
}

static void upset_arithmetic(void)
{
    fesetround(FE_UPWARD);
    fenv_t now;
    fegetenv(&now);
#ifdef __x86_64__
    now.__mxcsr |= 0x8040; /* flush to zero, and read subnormal numbers as zero */
#else
    now.__fpcr |= 1 << 24;
#endif
    fesetenv(&now);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
}

static void integrate_once(double *q)
{
    hamsim_model *model = hamsim_model_new("oscillator", NULL);
    hamsim_method *method = hamsim_method_new("gauss(2)", NULL);
    hamsim_integrator *orbit = hamsim_integrator_new(model, method, 0.1, 0, 2,
                                                     (double[]){1, 1e-310}, (double[]){0, 0}, NULL);
    if (orbit && hamsim_integrate(orbit, 30, NULL) == HAMSIM_OK)
        hamsim_integrator_state(orbit, q, NULL);
    hamsim_integrator_free(orbit);
    hamsim_method_free(method);
    hamsim_model_free(model);
}

static void the_hosts_arithmetic_is_kept_and_changes_nothing(void **state)
{
    (void)state;
    result it = {.file = "upset.h5"};
    double q[2] = {0};
    upset_arithmetic();
    const int traps = fegetexcept();
    run_sweep(&it);
    integrate_once(q);
    const int is_kept =
        fegetround() == FE_UPWARD && fegetexcept() == traps && !fetestexcept(FE_ALL_EXCEPT);
    fesetenv(FE_DFL_ENV);
    assert_true(is_kept);
    assert_plain_bits(&it);
    assert_memory_equal(q, it.q[ROWS - 1][0], sizeof q);
}

static void threads_may_run_at_once(void **state)
{
    (void)state;
    result each[] = {{.file = "0.h5"}, {.file = "1.h5"}, {.file = "2.h5"}, {.file = "3.h5"}};
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_sweep, &each[i]), 0);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < 4; i++)
        assert_plain_bits(&each[i]);
}

static int count_entries(const char *path)
{
    DIR *folder = opendir(path);
    int count = 0;
    while (folder && readdir(folder))
        count++;
    if (folder)
        closedir(folder);
    return count;
}

/* With SIGCHLD ignored, the compiler's exit status is lost. */
static void signals_and_descriptors_are_left_alone(void **state)
{
    (void)state;
    hamsim_error err;
    char cache[4096];
    assert_non_null(getcwd(cache, sizeof cache));
    setenv("XDG_CACHE_HOME", cache, 1);
    const int descriptors = count_entries("/proc/self/fd");
    signal(SIGCHLD, SIG_IGN);
    hamsim_model *model = hamsim_model_from_formula("p^2/2 + q^4/4", "q", "p", NULL, &err);
    run_sweep(&(result){.file = "a.h5"});
    assert_true(signal(SIGCHLD, SIG_DFL) == SIG_IGN);
    assert_ok(model, err);
    hamsim_model_free(model);

    sigset_t blocked;
    pthread_sigmask(SIG_SETMASK, NULL, &blocked);
    assert_false(sigismember(&blocked, SIGINT));
    assert_true(signal(SIGINT, SIG_DFL) == SIG_DFL && signal(SIGTERM, SIG_DFL) == SIG_DFL);
    assert_int_equal(count_entries("/proc/self/fd"), descriptors);
}

int main(void)
{
    signal(SIGINT, SIG_DFL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_that_the_host_leaves_open_is_closed_at_exit),
        cmocka_unit_test(the_host_gets_its_own_hdf5_errors_and_none_of_ours),
        cmocka_unit_test(a_forked_child_gets_the_same_bits),
        cmocka_unit_test(the_hosts_arithmetic_is_kept_and_changes_nothing),
        cmocka_unit_test(threads_may_run_at_once),
        cmocka_unit_test(signals_and_descriptors_are_left_alone),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
