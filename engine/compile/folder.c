#include "engine/compile/folder.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

hs_path hs_folder_file(const char *folder, const char *name)
{
    return hs_path_with(hs_path_with(folder, "/").text, name);
}

bool hs_folder_create(hs_path *folder, const char *fallback, hamsim_error *err)
{
    const char *const places[] = {getenv("TMPDIR"), "/tmp", fallback};
    for (size_t i = 0; i < HS_COUNT(places); i++) {
        if (!places[i] || *places[i] != '/')
            continue;
        *folder = hs_folder_file(places[i], "hamsim-XXXXXX");
        if (mkdtemp(folder->text))
            return true;
    }
    return hs_fail_errno(err, "cannot make a temporary folder to compile in (see TMPDIR)");
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *at)
{
    (void)status, (void)type, (void)at;
    remove(path);
    return 0;
}

void hs_folder_remove(const char *folder)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void hs_folder_make_parents(const char *path)
{
    hs_path part = hs_path_with(path, "");
    for (char *slash = strchr(part.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(part.text, 0700); /* a failure shows when the file is opened */
        *slash = '/';
    }
}

bool hs_folder_write(const char *path, const void *bytes, size_t size, hamsim_error *err)
{
    FILE *file = fopen(path, "we");
    if (!file)
        return hs_fail_errno(err, "cannot create %s", path);
    const bool written = fwrite(bytes, 1, size, file) == size;
    return (fclose(file) == 0 && written) || hs_fail_errno(err, "cannot write %s", path);
}

static char *read_all(int fd, const char *path, size_t *size, hamsim_error *err)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        hs_refuse(err, "%s is not a regular file", path);
        return NULL;
    }
    char *bytes = hs_alloc(status.st_size + 1, 1, err);
    ssize_t got = 1;
    for (*size = 0; bytes && got > 0 && *size < (size_t)status.st_size; *size += got) {
        got = read(fd, bytes + *size, status.st_size - *size);
        if (got < 0) {
            hs_error_set_errno(err, "cannot read %s", path);
            free(bytes);
            return NULL;
        }
    }
    return bytes;
}

char *hs_folder_read(const char *path, size_t *size, hamsim_error *err)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        hs_error_set_errno(err, "cannot open %s", path);
        err->status = HAMSIM_ERROR_INPUT;
        return NULL;
    }
    char *bytes = read_all(fd, path, size, err);
    close(fd);
    return bytes;
}
