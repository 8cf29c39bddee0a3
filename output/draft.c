#include "output/draft.h"

#include <unistd.h>

bool hs_draft_open(hs_draft *draft, const char *path, hamsim_error *err)
{
    if (!hs_file_check_output(path, err))
        return false;
    char suffix[32];
    snprintf(suffix, sizeof suffix, ".%ld.part", (long)getpid());
    *draft = (hs_draft){.path = path, .temporary = hs_path_with(path, suffix)};
    draft->stream = fopen(draft->temporary.text, "wxe");
    return draft->stream || hs_fail_errno(err, "cannot write %s", path);
}

bool hs_draft_commit(hs_draft *draft, hs_path *backup, hamsim_error *err)
{
    const bool written = !ferror(draft->stream);
    if (fclose(draft->stream) != 0 || !written)
        hs_error_set_errno(err, "cannot write %s", draft->path);
    else if ((!backup || hs_file_backup(draft->path, backup, err)) &&
             hs_file_rename(draft->temporary.text, draft->path, err))
        return true;
    unlink(draft->temporary.text);
    return false;
}

void hs_draft_discard(hs_draft *draft)
{
    fclose(draft->stream);
    unlink(draft->temporary.text);
}
