/* Preloaded into hamsim, makes a fault happen at a chosen call that changes a file.
 *
 *     FAULT        a signal's number, or "full": from then on the disk has no room
 *     FAULT_AT     at which call, counted from 1
 *     FAULT_FILE   count only the calls on files whose names contain this
 *     FAULT_CALL   count only the calls of the functions listed here
 *     FAULT_CLOCK  let time pass this many times faster, so that a short run has many rounds
 *     FAULT_NO_THREADS  refuse to start any
 *     FAULT_NO_EXEC     load no compiled unit from a folder, as if it were mounted noexec */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static const char *setting(const char *name)
{
    return getenv(name) ? getenv(name) : "";
}

static long number(const char *name)
{
    return strtol(setting(name), NULL, 10);
}

/* True if the call must fail for want of room. */
static bool strikes(const char *call, const char *path)
{
    static long calls;
    if (!*setting("FAULT") || (*setting("FAULT_CALL") && !strstr(setting("FAULT_CALL"), call)) ||
        !strstr(path, setting("FAULT_FILE")) || ++calls < number("FAULT_AT"))
        return false;
    if (number("FAULT") == 0) {
        errno = ENOSPC;
        return true;
    }
    if (calls == number("FAULT_AT"))
        raise((int)number("FAULT"));
    return false;
}

static bool strikes_open(const char *call, int file)
{
    char link[64], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) > 0 && !strstr(path, "/memfd:") &&
           strikes(call, path);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int pthread_create(pthread_t *thread, const pthread_attr_t *options, void *(*work)(void *),
                   void *context)
{
    return number("FAULT_NO_THREADS") ? EAGAIN
                                      : REAL(pthread_create)(thread, options, work, context);
}

void *dlopen(const char *path, int flags)
{
    const bool forbidden = number("FAULT_NO_EXEC") && path && strstr(path, "hamsim");
    return forbidden ? NULL : REAL(dlopen)(path, flags);
}

ssize_t pwrite(int file, const void *bytes, size_t length, off_t at)
{
    return strikes_open("pwrite", file) ? -1 : REAL(pwrite)(file, bytes, length, at);
}

ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t at)
{
    return pwrite(file, bytes, length, at);
}

/* FAULT_NO_FALLOCATE stands for a file system without it, where glibc's emulation must not be used.
 */
int fallocate(int file, int mode, off_t at, off_t length)
{
    if (*setting("FAULT_NO_FALLOCATE")) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return strikes_open("fallocate", file) ? -1 : REAL(fallocate)(file, mode, at, length);
}

int posix_fallocate(int file, off_t at, off_t length)
{
    return *setting("FAULT_NO_FALLOCATE") ? EIO : REAL(posix_fallocate)(file, at, length);
}

/* A killed process loses nothing that it has written, so the tests need not wait for the disk. */
int fsync(int file)
{
    return strikes_open("fsync", file) ? -1 : 0;
}

int fdatasync(int file)
{
    return fsync(file);
}

int rename(const char *from, const char *to)
{
    strikes("rename", to);
    return REAL(rename)(from, to);
}

int unlink(const char *path)
{
    strikes("unlink", path);
    return REAL(unlink)(path);
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    const int result = REAL(clock_gettime)(clock, now);
    const long factor = number("FAULT_CLOCK");
    if (factor > 0 && clock == CLOCK_MONOTONIC) {
        now->tv_sec = now->tv_sec * factor + now->tv_nsec * factor / 1000000000;
        now->tv_nsec = now->tv_nsec * factor % 1000000000;
    }
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
