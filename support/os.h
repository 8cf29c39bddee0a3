/* What hamsim asks of Linux beyond POSIX. */
#ifndef HS_SUPPORT_OS_H
#define HS_SUPPORT_OS_H

#include "support/files.h"

#include <sys/types.h>

/* The limits of this process's control groups, of either version; infinite where there are none.
 * `root` goes before /proc and /sys. */
typedef struct hs_os_limits {
    double cores, memory;
} hs_os_limits;
hs_os_limits hs_os_group_limits(const char *root);

/* The bytes that this process may use, under those limits. */
double hs_os_memory(void);

/* Gives a file its blocks now, where the file system can. False, with errno, if there is no room.
 */
bool hs_os_reserve(int file, off_t bytes);

/* Starts sending a file to the disk, without waiting. */
void hs_os_start_writing(int file);

/* A file without a name in a folder, which vanishes if we are killed; or -1. linkat can give it
 * one, from the path that the second function returns. */
int hs_os_open_nameless(const char *folder);
hs_path hs_os_path_of(int file);

/* Makes a descriptor stand for an empty file in memory. */
void hs_os_divert(int file);

#endif
