/* Putting files in place without losing what was there. */
#ifndef HS_SUPPORT_FILES_H
#define HS_SUPPORT_FILES_H

#include "support/error.h"

#include <limits.h>

/* A file's name, by value: `open(hs_path_with(result, ".ckpt").text, ...)`. A name that does not
 * fit is still too long for the system, which refuses it. */
typedef struct hs_path {
    char text[PATH_MAX + 1];
} hs_path;

hs_path hs_path_with(const char *path, const char *suffix);
hs_path hs_path_folder(const char *path);

/* Whether anything has this name, a broken link included. */
bool hs_file_exists(const char *path);

/* Whether both names lead to one existing file. */
bool hs_file_same(const char *a, const char *b);

/* Refuses a name that cannot become a regular file: a directory, a device, a missing folder. */
bool hs_file_check_output(const char *path, hamsim_error *err);

/* The first of PATH.1, PATH.2, ... that is unused. */
hs_path hs_file_backup_name(const char *path);

/* Renames an existing file to hs_file_backup_name. *backup is "" if there was no file. */
bool hs_file_backup(const char *path, hs_path *backup, hamsim_error *err);

/* Atomically puts `from` in the place of `to`. Whoever has the old file open keeps it whole. */
bool hs_file_rename(const char *from, const char *to, hamsim_error *err);

/* The same, such that `to` is either the old file or the whole new one after a power cut. */
bool hs_file_replace(const char *from, const char *to, hamsim_error *err);

/* Waits until a file's bytes, or a folder's names, are on the disk. */
bool hs_file_sync(const char *path, hamsim_error *err);

/* The bytes that we may yet write in the folder of `path`; infinite where that is unknown. */
double hs_file_free_bytes(const char *path);

/* The largest file that this process may write (ulimit -f); infinite if there is no limit. */
double hs_file_size_limit(void);

/* Claims `path` among cooperating processes, through PATH.lock, or fails at once. The claim ends
 * with hs_file_unlock or with the process. Returns -1 on failure, which hs_file_unlock ignores. */
int hs_file_lock(const char *path, hamsim_error *err);
void hs_file_unlock(const char *path, int lock);

/* A size for people: "1.5 GB". */
typedef struct hs_size {
    char text[32];
} hs_size;

hs_size hs_size_text(double bytes);

#endif
