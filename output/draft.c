#include "output/draft.h"

#include <fcntl.h>
#include <unistd.h>

/* The name by which linkat finds an open file. */
static hs_path name_of(int file)
{
    char number[16];
    snprintf(number, sizeof number, "%d", file);
    return hs_path_with("/proc/self/fd/", number);
}

/* A file without a name, which vanishes if we are killed. NULL where the system has none. */
static FILE *open_nameless(const char *path)
{
    const int file = open(hs_path_folder(path).text, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (file < 0)
        return NULL;
    FILE *stream = hs_file_exists(name_of(file).text) ? fdopen(file, "w") : NULL;
    if (!stream)
        close(file);
    return stream;
}

bool hs_draft_open(hs_draft *draft, const char *path, hamsim_error *err)
{
    if (!hs_file_check_output(path, err))
        return false;
    char suffix[32];
    snprintf(suffix, sizeof suffix, ".%ld.part", (long)getpid());
    *draft = (hs_draft){
        .stream = open_nameless(path), .path = path, .temporary = hs_path_with(path, suffix)};
    if (!draft->stream) {
        draft->stream = fopen(draft->temporary.text, "wxe");
        draft->named = true;
    }
    return draft->stream || hs_fail_errno(err, "cannot write %s", path);
}

/* Leaves the whole draft under its temporary name. */
static bool close_whole(hs_draft *draft, hamsim_error *err)
{
    const bool written = fflush(draft->stream) == 0 && !ferror(draft->stream);
    if (written && !draft->named)
        draft->named = linkat(AT_FDCWD, name_of(fileno(draft->stream)).text, AT_FDCWD,
                              draft->temporary.text, AT_SYMLINK_FOLLOW) == 0;
    return (fclose(draft->stream) == 0 && written && draft->named) ||
           hs_fail_errno(err, "cannot write %s", draft->path);
}

bool hs_draft_commit(hs_draft *draft, hs_path *backup, hamsim_error *err)
{
    if (close_whole(draft, err) && (!backup || hs_file_backup(draft->path, backup, err)) &&
        hs_file_rename(draft->temporary.text, draft->path, err))
        return true;
    if (draft->named)
        unlink(draft->temporary.text);
    return false;
}

void hs_draft_discard(hs_draft *draft)
{
    fclose(draft->stream);
    if (draft->named)
        unlink(draft->temporary.text);
}
