#include "engine/run/result_files.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

hs_path hs_result_resolve(const char *path)
{
    struct stat about;
    hs_path target;
    if (lstat(path, &about) == 0 && S_ISLNK(about.st_mode) && realpath(path, target.text))
        return target;
    return hs_path_with(path, "");
}

static void remove_drafts(const char *path)
{
    unlink(hs_path_with(path, HS_DRAFT).text);
    unlink(hs_path_with(path, HS_CHECKPOINT_DRAFT).text);
    unlink(hs_path_with(path, HS_EVENT_LOG_DRAFT).text);
}

int hs_result_claim(const char *path, hamsim_error *err)
{
    /* The second has the longest of the names, which must not turn out too long only at the end. */
    if (!hs_file_check_output(path, err) ||
        !hs_file_check_output(hs_path_with(path, HS_CHECKPOINT_DRAFT).text, err) ||
        !hs_file_check_output(hs_path_with(path, HS_CHECKPOINT).text, err))
        return -1;
    const int lock = hs_file_lock(path, err);
    if (lock >= 0)
        remove_drafts(path);
    return lock;
}

void hs_result_release(const char *path, int lock)
{
    if (lock >= 0)
        remove_drafts(path);
    hs_file_unlock(path, lock);
}

bool hs_result_check_disk_space(const char *path, double bytes, hamsim_error *err)
{
    const double room = hs_file_free_bytes(path);
    return bytes <= room ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM,
                   "not enough disk space: %s needs %s, and %s is free; make room, or write less "
                   "(output.samples, output.states)",
                   path, hs_size_text(bytes).text, hs_size_text(room).text);
}

bool hs_result_vacate(const char *path, bool discard, hs_notes notes, hamsim_error *err)
{
    /* The result goes last, so that a kill leaves no checkpoint without it. */
    static const char *const suffixes[] = {HS_CHECKPOINT_BEFORE, HS_CHECKPOINT, HS_EVENT_LOG, ""};
    const hs_path backup = hs_file_backup_name(path);
    const bool kept = !discard && hs_file_exists(path);
    for (size_t i = 0; i < HS_COUNT(suffixes); i++) {
        const hs_path from = hs_path_with(path, suffixes[i]);
        if (!hs_file_exists(from.text))
            continue;
        if (discard && unlink(from.text) != 0)
            return hs_fail_errno(err, "cannot remove %s", from.text);
        if (!discard &&
            !hs_file_rename(from.text, hs_path_with(backup.text, suffixes[i]).text, err))
            return false;
    }
    if (kept)
        hs_note(notes, HS_NOTE, "the earlier %s is now %s", path, backup.text);
    return true;
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

hs_path hs_result_shard_path(const char *whole, hs_shard shard)
{
    const char *dot = strrchr(base_name(whole), '.');
    const char *extension = dot ? dot : "";
    const int stem = (int)(strlen(whole) - strlen(extension));
    const int digits = snprintf(NULL, 0, "%zu", shard.count);
    hs_path path;
    if (snprintf(path.text, sizeof path.text, "%.*s.shard-%0*zu-of-%zu%s", stem, whole, digits,
                 shard.index, shard.count, extension) < 0)
        path.text[0] = '\0';
    return path;
}

bool hs_result_whole_path(const char *shard_path, hs_path *whole, hs_shard *shard)
{
    static const char marker[] = ".shard-";
    const char *last = NULL;
    for (const char *at = strstr(base_name(shard_path), marker); at; at = strstr(at + 1, marker))
        last = at;
    if (!last || last - shard_path > PATH_MAX)
        return false;
    char *rest;
    shard->index = strtoull(last + strlen(marker), &rest, 10);
    if (strncmp(rest, "-of-", 4) != 0)
        return false;
    shard->count = strtoull(rest + 4, &rest, 10);
    hs_path stem = hs_path_with(shard_path, "");
    stem.text[last - shard_path] = '\0';
    *whole = hs_path_with(stem.text, rest);
    return !strcmp(hs_result_shard_path(whole->text, *shard).text, shard_path);
}

/* When a file was last written; 0 if there is none. */
static long double modified(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 ? about.st_mtim.tv_sec + 1e-9L * about.st_mtim.tv_nsec : 0;
}

bool hs_result_check_division(const char *whole, size_t count, hamsim_error *err)
{
    DIR *folder = opendir(hs_path_folder(whole).text);
    if (!folder)
        return true;
    long double latest = modified(whole);
    size_t latest_count = count;
    bool begun = false;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        hs_path name;
        hs_shard shard;
        if (!hs_result_whole_path(entry->d_name, &name, &shard) ||
            strcmp(name.text, base_name(whole)) != 0)
            continue;
        begun |= shard.count == count;
        const long double time = modified(hs_result_shard_path(whole, shard).text);
        if (time > latest) {
            latest = time;
            latest_count = shard.count;
        }
    }
    closedir(folder);
    if (begun || latest_count == count)
        return true;
    return hs_refuse(err,
                     "cannot resume %s: it is divided into %zu shards (%s and so on); resume with "
                     "%zu ranks or shards, merge them if they are finished, or leave out --resume "
                     "to start again",
                     whole, latest_count,
                     hs_result_shard_path(whole, (hs_shard){0, latest_count}).text, latest_count);
}
