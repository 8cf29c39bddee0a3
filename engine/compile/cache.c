#include "engine/compile/cache.h"

#include "engine/compile/folder.h"
#include "support/text.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

hs_path hs_cache_open(void)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    hs_path cache;
    if (base && *base == '/')
        cache = hs_folder_file(base, "hamsim");
    else if (home && *home == '/')
        cache = hs_folder_file(home, ".cache/hamsim");
    else
        return (hs_path){""};
    hs_folder_make_parents(hs_folder_file(cache.text, "").text);
    struct stat status;
    const bool safe = stat(cache.text, &status) == 0 && S_ISDIR(status.st_mode) &&
                      status.st_uid == geteuid() && !(status.st_mode & (S_IWGRP | S_IWOTH));
    return safe ? cache : (hs_path){""};
}

hs_path hs_cache_entry(const char *cache, uint64_t key, const char *suffix)
{
    char name[64];
    snprintf(name, sizeof name, "%016" PRIx64 "%s", key, suffix);
    return *cache ? hs_folder_file(cache, name) : (hs_path){""};
}

char *hs_cache_read(const char *entry, size_t *size)
{
    hamsim_error ignored;
    char *bytes = hs_folder_read(entry, size, &ignored);
    if (bytes && *size >= sizeof(uint64_t)) {
        *size -= sizeof(uint64_t);
        const uint64_t hash = hs_hash(HS_HASH_START, bytes, *size);
        if (memcmp(bytes + *size, &hash, sizeof hash) == 0) {
            bytes[*size] = '\0';
            return bytes;
        }
    }
    free(bytes);
    return NULL;
}

void hs_cache_write(const char *entry, const char *bytes, size_t size)
{
    hs_path temporary = hs_path_with(entry, ".XXXXXX");
    const int fd = *entry ? mkostemp(temporary.text, O_CLOEXEC) : -1;
    if (fd < 0)
        return;
    const uint64_t hash = hs_hash(HS_HASH_START, bytes, size);
    const bool written =
        write(fd, bytes, size) == (ssize_t)size && write(fd, &hash, sizeof hash) == sizeof hash;
    if (close(fd) != 0 || !written || rename(temporary.text, entry) != 0)
        unlink(temporary.text);
}
