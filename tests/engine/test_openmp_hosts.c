/* Six kinds of program that load the library, each of which breaks a plain parallel region. Every
 * one is a process of its own, and must get a full team in the default rounding mode. */
#include "support/error.h"
#include "tests/engine/input_files.h"

#include <hamsim/hamsim.h>

#include <dlfcn.h>
#include <fenv.h>
#include <omp.h>
#include <pthread.h>
#include <semaphore.h>
#include <spawn.h>
#include <stdatomic.h>
#include <sys/wait.h>

enum { THREADS = 3, SECONDS_TO_HANG = 120 };

/* An oscillator that tells the host of each force, on the thread that computes it. */
static const char PLUGIN[] =
    "#include <hamsim/plugin.h>\n"
    "#define AT int n, const double *k, double t, const double *q, const double *p\n"
    "void (*tell)(void);\n"
    "int hamsim_plugin_version(void) { return HAMSIM_PLUGIN_VERSION; }\n"
    "int hamsim_plugin_dof(void) { return 1; }\n"
    "double hamsim_plugin_energy(AT) { return (*p * *p + *q * *q) / 2; }\n"
    "void hamsim_plugin_dH_dq(AT, double *out) { tell(), *out = *q; }\n"
    "void hamsim_plugin_dH_dp(AT, double *out) { *out = *p; }\n";

static const char CONFIG[] =
    "model = { library = \"spring.so\"; }\n method = rk4\n initial = { q = 1; p = 0; }\n"
    "time = { step = 0.1; end = 10; }\n"
    "ensemble = { sweep = { key = \"initial.p[0]\"; from = 0; to = 1; count = 100; }; }\n";

static atomic_int largest_team, rounded_otherwise;

static void note_force(void)
{
    if (omp_get_num_threads() > largest_team)
        largest_team = omp_get_num_threads();
    rounded_otherwise |= fegetround() != FE_TONEAREST;
}

#define FUNCTION(name) ((__typeof__(&(name)))dlsym(dlopen(LIBRARY, RTLD_NOW), #name))

static hamsim_status run(hamsim_run_options options)
{
    *(void (**)(void))dlsym(dlopen("./spring.so", RTLD_NOW), "tell") = note_force;
    options.size = sizeof options;
    options.text = CONFIG;
    options.flags = HAMSIM_RUN_FORCE | HAMSIM_RUN_TEMPORARY;
    options.threads = THREADS;
    return FUNCTION(hamsim_run)(&options, NULL, NULL);
}

/* The summary of a hundred members has a parallel loop too, but only from some hundred rows on. */
static bool runs_on_a_full_team(void)
{
    largest_team = rounded_otherwise = 0;
    const char *const rows[] = {"output.samples=1000", NULL};
    const bool ran = run((hamsim_run_options){.output = "a.h5", .settings = rows}) == HAMSIM_OK;
    char *summary = FUNCTION(hamsim_summary_json)("a.h5", NULL);
    FUNCTION(hamsim_text_free)(summary);
    return ran && summary && largest_team == THREADS && !rounded_otherwise;
}

static bool in_a_child(bool (*work)(void))
{
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        alarm(SECONDS_TO_HANG);
        _exit(!work());
    }
    int status;
    return waitpid(child, &status, 0) == child && status == 0;
}

static bool forks_after_a_run(void)
{
    return runs_on_a_full_team() && in_a_child(runs_on_a_full_team);
}

static bool uses_openmp_and_forks_before_loading_us(void)
{
    int team = 0;
#pragma omp parallel num_threads(THREADS) reduction(+ : team)
    team++;
    return team == THREADS && in_a_child(runs_on_a_full_team);
}

static sem_t is_running;
static atomic_int may_end;

static int note_progress(void *context, double fraction)
{
    (void)context;
    if (fraction > 0)
        sem_post(&is_running);
    return may_end;
}

static void *run_endlessly(void *status)
{
    const char *const endless[] = {"time.end=1e12", NULL};
    *(hamsim_status *)status =
        run((hamsim_run_options){.output = "b.h5", .settings = endless, .progress = note_progress});
    return NULL;
}

static bool forks_during_a_run(void)
{
    pthread_t thread;
    hamsim_status status;
    sem_init(&is_running, 0, 0);
    pthread_create(&thread, NULL, run_endlessly, &status);
    sem_wait(&is_running);
    const bool child_ran = in_a_child(runs_on_a_full_team);
    may_end = 1;
    pthread_join(thread, NULL);
    return child_ran && status == HAMSIM_CANCELLED;
}

static bool calls_us_in_a_parallel_region(void)
{
    bool ran = false;
#pragma omp parallel num_threads(2)
#pragma omp single
    ran = omp_in_parallel() && runs_on_a_full_team();
    return ran;
}

static bool has_set_a_rounding_mode(void)
{
    bool is_kept = true;
#pragma omp parallel num_threads(THREADS)
    fesetround(FE_UPWARD);
    const bool ran = runs_on_a_full_team();
#pragma omp parallel num_threads(THREADS) reduction(&& : is_kept)
    is_kept = fegetround() == FE_UPWARD;
    return ran && is_kept;
}

static int own_number;
#pragma omp threadprivate(own_number)

static bool has_threadprivate_data_and_forks(void)
{
    bool is_kept = true;
#pragma omp parallel num_threads(THREADS)
    own_number = 1 + omp_get_thread_num();
    const bool ran = forks_after_a_run();
#pragma omp parallel num_threads(THREADS) reduction(&& : is_kept)
    is_kept = own_number == 1 + omp_get_thread_num();
    return ran && is_kept;
}

static void try_host(void **host)
{
    if (getenv("QEMU_LD_PREFIX")) {
        print_message("skipped: QEMU cannot start threads in the child of a threaded process\n");
        skip();
    }
    assert_true(in_a_child(*(bool (**)(void)) * host));
}

static int build_plugin(void **state)
{
    const char *include = SOURCE_DIR "/include";
    const char *command[] = {"cc", "-shared", "-fPIC", "-I", include, "a.c", "-ospring.so", NULL};
    static void *folder;
    pid_t child;
    int status;
    (void)state;
    if (enter_scratch(&folder))
        return 1;
    write_text("a.c", PLUGIN);
    return posix_spawnp(&child, "cc", NULL, NULL, (char **)command, environ) ||
           waitpid(child, &status, 0) != child || status;
}

static int remove_plugin(void **state)
{
    (void)state;
    HS_AUTO_FREE void *folder = getcwd(NULL, 0);
    return leave_scratch(&folder);
}

#define HOST(host)                                                                                 \
    {                                                                                              \
#host, try_host, .initial_state = &(bool (*)(void))                                        \
        {                                                                                          \
            host                                                                                   \
        }                                                                                          \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOST(forks_after_a_run),       HOST(uses_openmp_and_forks_before_loading_us),
        HOST(forks_during_a_run),      HOST(calls_us_in_a_parallel_region),
        HOST(has_set_a_rounding_mode), HOST(has_threadprivate_data_and_forks),
    };
    return cmocka_run_group_tests(tests, build_plugin, remove_plugin);
}
