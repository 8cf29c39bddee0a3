#include "support/threads.h"

#include "support/limits.h"
#include "support/os.h"

#include <math.h>
#include <signal.h>

/* Under OMP_PROC_BIND, loading OpenMP has narrowed the affinity mask, and only it knows the first.
 */
int hs_cores(void)
{
    return (int)fmax(1, fmin(omp_get_num_procs(), round(hs_os_group_limits("").cores)));
}

int hs_threads_allowed(int wanted)
{
    if (wanted <= 0)
        wanted = getenv("OMP_NUM_THREADS") ? omp_get_max_threads() : hs_cores();
    return (int)fmin(wanted, fmin(omp_get_thread_limit(), HS_MAX_THREADS));
}

static void *wait_for_all(void *lock)
{
    pthread_mutex_lock(lock);
    pthread_mutex_unlock(lock);
    return NULL;
}

int hs_threads_available(int wanted)
{
    pthread_t trials[HS_MAX_THREADS];
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    int count = 1;
    wanted = hs_threads_allowed(wanted);
    pthread_mutex_lock(&lock);
    while (count < wanted && hs_thread_start(&trials[count], wait_for_all, &lock))
        count++;
    pthread_mutex_unlock(&lock);
    for (int i = 1; i < count; i++)
        pthread_join(trials[i], NULL);
    return count;
}

/* Faults stay unblocked, for debuggers and sanitizers. */
bool hs_thread_start(pthread_t *thread, void *(*work)(void *), void *context)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < HS_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    const bool started = pthread_create(thread, NULL, work, context) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}
