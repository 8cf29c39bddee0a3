/* Threads that last for one piece of work. None waits in a pool, so a forked child needs none of
 * its parent's, an idle run takes no time from others, and no OpenMP setting of a host matters. */
#ifndef HS_SUPPORT_THREADS_H
#define HS_SUPPORT_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* OMP_NUM_THREADS, or else the cores that this process may use. */
int hs_threads_default(void);

/* Starts a thread that takes none of the process's signals. */
bool hs_thread_start(pthread_t *thread, void *(*work)(void *), void *context);

/* Calls `work` on so many threads at once, or on as many as can be had. The caller is number 0. */
typedef void hs_thread_work(void *context, int thread, int count);
void hs_threads_run(int threads, hs_thread_work *work, void *context);

/* Calls `work` for each index below `count`, in runs of `chunk` that go to whichever thread is
 * free. */
typedef void hs_index_work(void *context, size_t index, int thread);
void hs_threads_for_each(int threads, size_t count, size_t chunk, hs_index_work *work,
                         void *context);

static inline void hs_add_atomically(double *sum, double term)
{
    double old = 0, new;
    do
        new = old + term;
    while (!__atomic_compare_exchange(sum, &old, &new, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
}

#endif
