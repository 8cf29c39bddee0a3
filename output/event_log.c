#include "output/event_log.h"

#include "support/files.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SCANNED_DOUBLES = 1 << 17 };

struct hs_event_log {
    int file;
    size_t record_bytes;
    off_t length;
    hs_path path;
};

static bool cut(hs_event_log *log, long long keep, hamsim_error *err)
{
    struct stat about;
    if (log->file < 0 || fstat(log->file, &about) != 0)
        return hs_fail_errno(err, "cannot write %s", log->path.text);
    const long long held = about.st_size / (off_t)log->record_bytes;
    if (held < keep)
        return hs_refuse(err,
                         "%s holds %lld events, but the checkpoint counts on %lld; leave out "
                         "--resume to start again",
                         log->path.text, held, keep);
    log->length = (off_t)((keep == HS_KEEP_ALL_EVENTS ? held : keep) * log->record_bytes);
    return ftruncate(log->file, log->length) == 0 ||
           hs_fail_errno(err, "cannot write %s", log->path.text);
}

hs_event_log *hs_event_log_open(const char *path, size_t dof, long long keep, hamsim_error *err)
{
    hs_event_log *log = hs_alloc(1, sizeof *log, err);
    if (!log)
        return NULL;
    log->path = hs_path_with(path, "");
    log->record_bytes = hs_event_width(dof) * sizeof(double);
    log->file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (!cut(log, keep, err))
        hs_event_log_close(&log);
    return log;
}

void hs_event_log_close(hs_event_log **log)
{
    if (*log && (*log)->file >= 0)
        close((*log)->file);
    free(*log);
    *log = NULL;
}

bool hs_event_log_append(hs_event_log *log, const double *records, size_t count, hamsim_error *err)
{
    const char *next = (const char *)records, *end = next + count * log->record_bytes;
    while (next < end) {
        const ssize_t written = pwrite(log->file, next, end - next, log->length);
        if (written < 0)
            return hs_fail_errno(err, "cannot write %s", log->path.text);
        next += written;
        log->length += written;
    }
    sync_file_range(log->file, 0, 0, SYNC_FILE_RANGE_WRITE); /* so that a sync has little to do */
    return true;
}

bool hs_event_log_sync(hs_event_log *log, hamsim_error *err)
{
    return fdatasync(log->file) == 0 || hs_fail_errno(err, "cannot write %s", log->path.text);
}

bool hs_event_log_scan(const char *path, size_t dof, hs_event_visitor visitor, hamsim_error *err)
{
    const size_t most = hs_events_that_fit(SCANNED_DOUBLES, dof),
                 bytes = hs_event_width(dof) * sizeof(double);
    HS_AUTO_FREE double *records = hs_alloc(most, bytes, err);
    if (!records)
        return false;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return hs_fail_errno(err, "cannot read %s", path);
    bool ok = true;
    for (size_t count; ok && (count = fread(records, bytes, most, file)) > 0;)
        ok = visitor.visit(visitor.context, records, count, err);
    ok = ok && (!ferror(file) || hs_fail_errno(err, "cannot read %s", path));
    fclose(file);
    return ok;
}
