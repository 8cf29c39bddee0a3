#include "output/library.h"

#include <hdf5.h>
#include <pthread.h>
#include <stdbool.h>

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

/* The host's way of reporting errors, which the thread that has the turn puts back. */
static struct {
    H5E_auto2_t report;
    void *data;
    bool is_silenced;
} host;

void hs_hdf5_own(void)
{
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static void take_turn(void)
{
    pthread_mutex_lock(&turn);
}

static void end_turn(void)
{
    pthread_mutex_unlock(&turn);
}

/* A child must not be forked in the middle of another thread's turn. */
static void watch_forks(void)
{
    pthread_atfork(take_turn, end_turn, end_turn);
}

/* A report of HDF5 1.6's kind cannot be put back through this interface, and is left as it is. */
void hs_hdf5_enter(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    unsigned is_current = 0;
    pthread_once(&once, watch_forks);
    take_turn();
    host.is_silenced = H5Eauto_is_v2(H5E_DEFAULT, &is_current) >= 0 && is_current &&
                       H5Eget_auto2(H5E_DEFAULT, &host.report, &host.data) >= 0 &&
                       H5Eset_auto2(H5E_DEFAULT, NULL, NULL) >= 0;
}

void hs_hdf5_leave(void)
{
    if (host.is_silenced)
        H5Eset_auto2(H5E_DEFAULT, host.report, host.data);
    end_turn();
}
