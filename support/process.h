/* Running another program, without a shell. */
#ifndef HS_SUPPORT_PROCESS_H
#define HS_SUPPORT_PROCESS_H

#include "support/error.h"

#include <signal.h>
#include <sys/types.h>

/* Starts argv[0], found through PATH. Each of the three descriptors becomes that standard stream
 * of the child; -1 leaves it ours. After a failure, errno is ENOENT if there is no such program. */
bool hs_process_start(char *const argv[], int in, int out, int errors, pid_t *pid,
                      hamsim_error *err);

/* Waits for it to end. Gives its exit status, 128 + the signal that ended it, or -1 if a host that
 * reaps its children has taken the status. */
int hs_process_wait(pid_t pid);

/* A program that works in the background, in a process group of its own. It starts as {0}. */
typedef struct hs_process {
    pid_t pid, parent;
} hs_process;

/* All that it says goes to `out`. */
bool hs_process_launch(hs_process *process, char *const argv[], int out, hamsim_error *err);

/* Whether it has ended, with a status as above. In a forked child it never does. */
bool hs_process_poll(hs_process *process, bool wait, int *status);

/* Returns whether it was running, and ours to stop. */
bool hs_process_stop(hs_process *process);

/* From now on, the programs that this thread waits for are killed once *stop is nonzero. */
void hs_process_heed(const volatile sig_atomic_t *stop);

#endif
