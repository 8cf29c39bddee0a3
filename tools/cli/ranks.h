/* The processes that a launcher such as mpirun started together. Without one there is one rank,
 * MPI is never initialised, and these calls do next to nothing. No call spins while it waits. */
#ifndef HS_CLI_RANKS_H
#define HS_CLI_RANKS_H

#include "support/error.h"

typedef struct ranks {
    int rank, count;
    int on_this_machine;
    void (*while_waiting)(void *context); /* may be NULL */
    void *context;
} ranks;

/* Refuses to be one of several processes that cannot reach each other. */
bool ranks_start(ranks *self, hamsim_error *err);
void ranks_end(const ranks *self);

/* Call often during long work. Sets stop_request if another rank has failed or got a signal. */
void ranks_poll(const ranks *self);

/* The error status of the lowest rank that had one, and that rank. Failing that, the highest status
 * from SIGNAL_STATUS on, or 0. */
typedef struct verdict {
    int status, rank;
} verdict;

/* Waits for all the ranks. A status lies in [0, 255]. Afterwards all know of any signal. */
verdict ranks_agree(const ranks *self, int status);

/* Taking turns from rank 0 up. The first returns what the rank before gave to the second. */
bool ranks_await_turn(const ranks *self);
void ranks_pass_turn(const ranks *self, bool go_on);

#endif
