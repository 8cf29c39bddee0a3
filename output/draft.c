#include "output/draft.h"

#include "support/os.h"

#include <fcntl.h>
#include <unistd.h>

/* NULL where the system has no such files. */
static FILE *open_nameless(const char *path)
{
    const int file = hs_os_open_nameless(hs_path_folder(path).text);
    FILE *stream = file < 0 ? NULL : fdopen(file, "w");
    if (!stream && file >= 0)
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
        draft->named = linkat(AT_FDCWD, hs_os_path_of(fileno(draft->stream)).text, AT_FDCWD,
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
