#include "support/process.h"

#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static _Thread_local const volatile sig_atomic_t *heeded;

void hs_process_heed(const volatile sig_atomic_t *stop)
{
    heeded = stop;
}

/* The program inherits no blocked signals, and can wait for children of its own. */
static int spawn(char *const argv[], const posix_spawn_file_actions_t *actions, bool apart,
                 pid_t *pid)
{
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGCHLD);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                              (heeded || apart ? POSIX_SPAWN_SETPGROUP : 0));
    const int failure = posix_spawnp(pid, argv[0], actions, &attributes, argv, environ);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

static bool start(char *const argv[], const int streams[3], bool apart, pid_t *pid,
                  hamsim_error *err)
{
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (!failure) {
        for (int i = 0; i < 3 && !failure; i++)
            if (streams[i] >= 0)
                failure = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
        if (!failure)
            failure = spawn(argv, &actions, apart, pid);
        posix_spawn_file_actions_destroy(&actions);
    }
    if (!failure)
        return true;
    errno = failure;
    hs_error_set_errno(err, "cannot start %s", argv[0]);
    errno = failure;
    return false;
}

bool hs_process_start(char *const argv[], int in, int out, int errors, pid_t *pid,
                      hamsim_error *err)
{
    return start(argv, (const int[]){in, out, errors}, false, pid, err);
}

bool hs_process_launch(hs_process *process, char *const argv[], int out, hamsim_error *err)
{
    pid_t pid = 0;
    const bool started = start(argv, (const int[]){-1, out, out}, true, &pid, err);
    *process = (hs_process){started ? pid : 0, getpid()};
    return started;
}

int hs_process_wait(pid_t pid)
{
    int status;
    for (pid_t ended; (ended = waitpid(pid, &status, heeded ? WNOHANG : 0)) != pid; usleep(2000)) {
        if (ended < 0 && errno != EINTR)
            return -1;
        if (ended == 0 && heeded && *heeded)
            kill(-pid, SIGTERM);
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

bool hs_process_poll(hs_process *process, bool wait, int *status)
{
    siginfo_t ended = {0};
    if (process->parent != getpid() ||
        (!wait && waitid(P_PID, process->pid, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         !ended.si_pid))
        return false;
    *status = hs_process_wait(process->pid);
    process->pid = 0;
    return true;
}

bool hs_process_stop(hs_process *process)
{
    int status;
    if (!process->pid || process->parent != getpid())
        return false;
    /* It gets a moment to remove its temporary files. */
    for (int tries = 0; !hs_process_poll(process, false, &status); tries++) {
        kill(-process->pid, tries < 100 ? SIGTERM : SIGKILL);
        usleep(1000);
    }
    return true;
}
