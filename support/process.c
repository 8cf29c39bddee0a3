#include "support/process.h"

#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

bool hs_process_start(char *const argv[], int in, int out, int errors, pid_t *pid,
                      hamsim_error *err)
{
    const int streams[] = {in, out, errors};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (!failure) {
        for (int i = 0; i < 3 && !failure; i++)
            if (streams[i] >= 0)
                failure = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
        if (!failure)
            failure = posix_spawnp(pid, argv[0], &actions, NULL, argv, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    if (!failure)
        return true;
    errno = failure;
    hs_error_set_errno(err, "cannot start %s", argv[0]);
    errno = failure;
    return false;
}

int hs_process_wait(pid_t pid)
{
    int status;
    while (waitpid(pid, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
