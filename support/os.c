#include "support/os.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

/* The number at this place in a file's first line; infinite for "max", -1, or no such file. */
static double limit_in(const char *folder, const char *name, int place)
{
    FILE *file = fopen(hs_path_with(folder, name).text, "re");
    char line[64], *at = line;
    if (!file || !fgets(line, sizeof line, file))
        *line = '\0';
    if (file)
        fclose(file);
    for (; place > 0; place--)
        at += strcspn(at, " ");
    const long long value = strtoll(at, NULL, 10);
    return value > 0 ? (double)value : INFINITY;
}

/* A parent's limits hold too. In a container, the process's own group may be mounted as the top. */
static void add_limits(const char *top, const char *group, hs_os_limits *limits)
{
    for (hs_path at = hs_path_with(top, group); strlen(at.text) >= strlen(top);
         at = hs_path_folder(at.text)) {
        const double shares[] = {
            limit_in(at.text, "/cpu.max", 0) / limit_in(at.text, "/cpu.max", 1),
            limit_in(at.text, "/cpu.cfs_quota_us", 0) / limit_in(at.text, "/cpu.cfs_period_us", 0)};
        for (size_t i = 0; i < HS_COUNT(shares); i++)
            limits->cores = shares[i] > 0 ? fmin(limits->cores, shares[i]) : limits->cores;
        limits->memory = fmin(limits->memory, fmin(limit_in(at.text, "/memory.max", 0),
                                                   limit_in(at.text, "/memory.limit_in_bytes", 0)));
    }
}

/* Each line is NUMBER:CONTROLLERS:GROUP, and version 2 names no controllers. */
hs_os_limits hs_os_group_limits(const char *root)
{
    hs_os_limits limits = {INFINITY, INFINITY};
    FILE *file = fopen(hs_path_with(root, "/proc/self/cgroup").text, "re");
    for (char line[PATH_MAX], *rest; file && (rest = fgets(line, sizeof line, file));) {
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (!group ||
            (*controllers && !strstr(controllers, "cpu") && !strstr(controllers, "memory")))
            continue;
        const hs_path top = hs_path_with(root, *controllers ? "/sys/fs/cgroup/" : "/sys/fs/cgroup");
        add_limits(hs_path_with(top.text, controllers).text, group, &limits);
    }
    if (file)
        fclose(file);
    return limits;
}

double hs_os_memory(void)
{
    struct sysinfo machine;
    const double total =
        sysinfo(&machine) == 0
            ? ((double)machine.totalram + (double)machine.totalswap) * machine.mem_unit
            : INFINITY;
    return fmin(total, hs_os_group_limits("").memory);
}

/* Not posix_fallocate, which would write to every block where the file system cannot do this. */
bool hs_os_reserve(int file, off_t bytes)
{
    while (fallocate(file, 0, 0, bytes) != 0)
        if (errno != EINTR)
            return errno == EOPNOTSUPP || errno == EINVAL || errno == ENOSYS;
    return true;
}

void hs_os_start_writing(int file)
{
    sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
}

hs_path hs_os_path_of(int file)
{
    char number[16];
    snprintf(number, sizeof number, "%d", file);
    return hs_path_with("/proc/self/fd/", number);
}

int hs_os_open_nameless(const char *folder)
{
    const int file = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (file < 0 || hs_file_exists(hs_os_path_of(file).text))
        return file;
    close(file);
    return -1;
}

void hs_os_divert(int file)
{
    const int memory = memfd_create("diverted", MFD_CLOEXEC);
    if (memory < 0)
        return;
    dup3(memory, file, O_CLOEXEC);
    close(memory);
}
