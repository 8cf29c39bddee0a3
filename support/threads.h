/* How many OpenMP threads to use, and the thread on which the library opens its parallel regions.
 */
#ifndef HS_SUPPORT_THREADS_H
#define HS_SUPPORT_THREADS_H

#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* The cores that this process may use, under its affinity mask and its cgroup's quota. */
int hs_cores(void);

/* `wanted`, or for 0 OMP_NUM_THREADS or else the cores; but no more than OMP_THREAD_LIMIT. */
int hs_threads_allowed(int wanted);

/* The same, but no more than the system will start. libgomp ends the process if it is refused one.
 */
int hs_threads_available(int wanted);

/* As many of these threads as so many items give work to, if it takes `least` to be worth one. */
static inline int hs_threads_for(int threads, size_t items, size_t least)
{
    return items / least < (size_t)threads ? (int)(items / least) + 1 : threads;
}

/* Starts a thread that takes none of the process's signals. OpenMP keeps its settings and its pool
 * of workers for each thread, so the regions that a new one opens are independent of the host's:
 * they work after a fork, and get a full team inside a parallel region. */
bool hs_thread_start(pthread_t *thread, void *(*work)(void *), void *context);

#endif
