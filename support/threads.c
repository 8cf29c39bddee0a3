#include "support/threads.h"

#include "support/limits.h"
#include "support/os.h"
#include "support/text.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>

int hs_threads_default(void)
{
    const char *given = getenv("OMP_NUM_THREADS");
    const long wanted = given ? strtol(given, NULL, 10) : 0,
               count = wanted > 0 ? wanted : hs_os_cores();
    return count < HS_MAX_THREADS ? (int)count : HS_MAX_THREADS;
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

typedef struct crew {
    hs_thread_work *work;
    void *context;
    atomic_int numbered, count; /* the second is 0 until all have been started */
} crew;

static void *join_in(void *context)
{
    crew *all = context;
    hs_locale_enter();
    while (all->count == 0)
        sched_yield();
    all->work(all->context, ++all->numbered, all->count);
    return NULL;
}

void hs_threads_run(int threads, hs_thread_work *work, void *context)
{
    pthread_t others[HS_MAX_THREADS];
    crew all = {work, context, 0, 0};
    int count = 1;
    while (count < threads && count < HS_MAX_THREADS &&
           hs_thread_start(&others[count], join_in, &all))
        count++;
    all.count = count;
    work(context, 0, count);
    while (--count > 0)
        pthread_join(others[count], NULL);
}

typedef struct loop {
    hs_index_work *work;
    void *context;
    size_t count, chunk;
    atomic_size_t next;
} loop;

static void take_chunks(void *context, int thread, int count)
{
    loop *it = context;
    (void)count;
    for (size_t first; (first = (it->next += it->chunk) - it->chunk) < it->count;)
        for (size_t index = first; index < first + it->chunk && index < it->count; index++)
            it->work(it->context, index, thread);
}

void hs_threads_for_each(int threads, size_t count, size_t chunk, hs_index_work *work,
                         void *context)
{
    const size_t chunks = (count + chunk - 1) / chunk;
    hs_threads_run(chunks < (size_t)threads ? (int)chunks : threads, take_chunks,
                   &(loop){work, context, count, chunk, 0});
}
