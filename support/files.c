#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

hs_path hs_path_with(const char *path, const char *suffix)
{
    hs_path joined;
    if (snprintf(joined.text, sizeof joined.text, "%s%s", path, suffix) < 0)
        joined.text[0] = '\0';
    return joined;
}

hs_path hs_path_folder(const char *path)
{
    hs_path folder = hs_path_with(path, "");
    char *slash = strrchr(folder.text, '/');
    if (!slash)
        return hs_path_with(".", "");
    slash[slash == folder.text] = '\0';
    return folder;
}

bool hs_file_exists(const char *path)
{
    struct stat about;
    return lstat(path, &about) == 0;
}

static bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool hs_file_same(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && same_inode(&first, &second);
}

bool hs_file_check_output(const char *path, hamsim_error *err)
{
    struct stat about;
    if (stat(path, &about) == 0) {
        if (S_ISDIR(about.st_mode))
            return hs_refuse(err, "cannot write %s: it is a directory", path);
        if (!S_ISREG(about.st_mode))
            return hs_refuse(err, "cannot write %s: it is not a regular file", path);
    } else if (errno != ENOENT) {
        return hs_fail_errno(err, "cannot write %s", path);
    }
    const hs_path folder = hs_path_folder(path);
    if (access(folder.text, W_OK | X_OK) != 0)
        return hs_fail_errno(err, "cannot write %s in the folder %s", path, folder.text);
    return true;
}

hs_path hs_file_backup_name(const char *path)
{
    for (unsigned number = 1;; number++) {
        char suffix[16];
        snprintf(suffix, sizeof suffix, ".%u", number);
        const hs_path name = hs_path_with(path, suffix);
        if (!hs_file_exists(name.text))
            return name;
    }
}

bool hs_file_backup(const char *path, hs_path *backup, hamsim_error *err)
{
    backup->text[0] = '\0';
    if (!hs_file_exists(path))
        return true;
    *backup = hs_file_backup_name(path);
    return hs_file_rename(path, backup->text, err);
}

bool hs_file_rename(const char *from, const char *to, hamsim_error *err)
{
    return rename(from, to) == 0 || hs_fail_errno(err, "cannot rename %s to %s", from, to);
}

bool hs_file_replace(const char *from, const char *to, hamsim_error *err)
{
    return hs_file_sync(from, err) && hs_file_rename(from, to, err) &&
           hs_file_sync(hs_path_folder(to).text, err);
}

bool hs_file_sync(const char *path, hamsim_error *err)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) /* a folder may be writable but not readable */
        return errno == EACCES || hs_fail_errno(err, "cannot open %s", path);
    /* EINVAL: some network file systems cannot sync a folder. */
    const bool synced =
        fsync(file) == 0 || errno == EINVAL || hs_fail_errno(err, "cannot write %s", path);
    close(file);
    return synced;
}

double hs_file_free_bytes(const char *path)
{
    struct statvfs disk;
    if (statvfs(hs_path_folder(path).text, &disk) != 0 || disk.f_blocks == 0)
        return INFINITY;
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

double hs_file_size_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur;
}

int hs_file_lock(const char *path, hamsim_error *err)
{
    const hs_path name = hs_path_with(path, ".lock");
    for (;;) {
        const int lock = open(name.text, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (lock < 0) {
            hs_error_set_errno(err, "cannot create %s", name.text);
            return -1;
        }
        /* Any other failure means a file system without locks, where we must do without. */
        if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            close(lock);
            hs_error_set(err, HAMSIM_ERROR_SYSTEM,
                         "%s is in use by another hamsim run; wait for it or choose another output",
                         path);
            return -1;
        }
        /* The last holder may have removed the file between our open and our flock. */
        struct stat held, named;
        if (fstat(lock, &held) != 0 || (stat(name.text, &named) == 0 && same_inode(&held, &named)))
            return lock;
        close(lock);
    }
}

void hs_file_unlock(const char *path, int lock)
{
    if (lock < 0)
        return;
    unlink(hs_path_with(path, ".lock").text);
    close(lock);
}

hs_size hs_size_text(double bytes)
{
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < HS_COUNT(units); unit++)
        bytes /= 1000;
    hs_size size;
    snprintf(size.text, sizeof size.text, "%.3g %s", bytes, units[unit]);
    return size;
}
